"""Shaping the master surface: form-finding and easing."""
