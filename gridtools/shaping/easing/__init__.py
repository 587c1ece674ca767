"""Easing: the least change to the master surface with which its grid can be laminated and glazed."""
