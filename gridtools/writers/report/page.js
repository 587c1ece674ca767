"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const members = data.members;
const inOrder = [];
members.forEach((member, index) => { member.index = index; inOrder[member.step] = member; });
const state = { map: data.maps[0], step: members.length, picked: null };

// Text goes in through textContent only, so a name is never read as markup.
function add(parent, tag, attributes = {}, text) {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS(byId("plan").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function colourOf(member) {
  return state.map.panels || state.map.patches ? "#b9a88e" : state.map.legend[state.map.classes[member.index]][1];
}

// A support is a triangle under its point: black on the ground, hollow and orange in the air. Many are drawn smaller.
const supportSize = data.supports.length > 24 ? 4.5 : 8;
const supportPath = (x, y, half) => `M${x} ${y}l${half} ${1.7 * half}h${-2 * half}z`;
const supportLook = (support) => (support.inAir ? { fill: "#fff", stroke: "#d55e00" } : { fill: "#000", stroke: "#000" });

const plan = (() => {
  const svg = byId("plan");
  const path = (xy) => "M" + xy.map((value, k) => (k % 2 ? -value : value)).join(" ");
  const half = [0.5, 0.5];
  for (const xy of [...members.map((member) => member.plan), ...data.edges]) {
    xy.forEach((value, k) => { half[k % 2] = Math.max(half[k % 2], Math.abs(value) * 1.04); });
  }
  svg.setAttribute("viewBox", [-half[0], -half[1], 2 * half[0], 2 * half[1]].join(" "));
  svg.style.setProperty("--stroke", Math.max(1.2, Math.min(4, 45 / Math.sqrt(members.length + 1))));
  const panelLayer = add(svg, "g"), patchLayer = add(svg, "g");
  const lines = members.map((member) => {
    const line = add(svg, "path", { class: "member", d: path(member.plan), "data-member": member.id });
    add(line, "title", {}, member.id);
    return line;
  });
  data.edges.forEach((xy) => add(svg, "path", { class: "edge", d: path(xy) }));
  data.zones.forEach((xy) => add(svg, "path", { class: "zone", d: path(xy) }));
  const chosen = add(svg, "path", { class: "chosen" });
  for (const { id, at } of data.splices) {
    add(add(svg, "circle", { class: "splice", cx: at[0], cy: -at[1], r: Math.max(...half) / 140 }), "title", {}, id);
  }
  for (const support of data.supports) {
    const size = (Math.max(...half) * supportSize) / 300, d = supportPath(support.at[0], -support.at[1] - size, size);
    add(add(svg, "path", { class: support.inAir ? "support in-air" : "support", d, ...supportLook(support) }), "title", {}, support.id);
  }
  const crosses = add(svg, "g"), arm = Math.max(...half) / 70;
  for (const { at: [x, y], text } of data.errors) {
    const d = `M${x - arm} ${-y - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`;
    add(add(crosses, "path", { class: "cross", d }), "title", {}, text);
  }
  return () => {
    crosses.style.display = state.map.errors ? "" : "none";
    if (state.map.panels && !panelLayer.firstChild) {
      data.panels.forEach((panel, k) => {
        const fill = state.map.legend[state.map.classes[k]][1];
        const shape = add(panelLayer, "path", { class: "panel", d: panel.rings.map(path).join(""), fill });
        add(shape, "title", {}, `${panel.id}: ${panel.warp} mm`);
      });
    }
    if (state.map.patches && !patchLayer.firstChild) {
      state.map.patches.forEach((xy, band) => {
        let d = "";
        for (let at = 0; at < xy.length; at += 6) d += path(xy.slice(at, at + 6)) + "z";
        add(patchLayer, "path", { class: "patch", d, fill: state.map.legend[band][1] });
      });
    }
    patchLayer.style.display = state.map.patches ? "" : "none";
    panelLayer.style.display = state.map.panels ? "" : "none";
    lines.forEach((line, k) => {
      line.setAttribute("stroke", state.map.panels ? "transparent" : colourOf(members[k]));
      line.classList.toggle("later", members[k].step > state.step);
    });
    chosen.setAttribute("d", state.picked ? path(state.picked.plan) : "");
  };
})();

// The beams as short lengths, painted from back to front. A plain canvas works where WebGL is switched off.
const space = (() => {
  const canvas = byId("space"), context = canvas.getContext("2d");
  const view = { turn: -1.1, tilt: 0.55, zoom: 1 };
  const pieces = [];
  let radius = 1, upward = 1, waiting = false, drag = null;
  for (const member of members) {
    member.screen = new Float32Array(member.sections.length);
    for (let at = 0; at < member.sections.length; at += 12) {
      const [x, y, z] = member.sections.slice(at, at + 3), toward = x * Math.cos(view.turn) + y * Math.sin(view.turn);
      radius = Math.max(radius, Math.hypot(x, y, z));
      upward = Math.max(upward, Math.abs(z * Math.cos(view.tilt) - toward * Math.sin(view.tilt)));
      if (at) pieces.push({ member, at: at - 12, depth: 0 });
    }
  }
  const shades = new Map();
  function shade(colour, light) {
    const key = colour + light;
    if (!shades.has(key)) shades.set(key, `rgb(${[1, 3, 5].map((k) => Math.round(parseInt(colour.substr(k, 2), 16) * light))})`);
    return shades.get(key);
  }
  function paint() {
    waiting = false;
    const ratio = window.devicePixelRatio || 1, width = canvas.clientWidth, height = canvas.clientHeight;
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    context.scale(ratio, ratio);
    Object.assign(context, { lineWidth: 4, lineJoin: "round" });
    const size = (view.zoom / 2.1) * Math.min(Math.min(width, 1.45 * height) / radius, height / upward);
    const [ct, st, ce, se] = [Math.cos(view.turn), Math.sin(view.turn), Math.cos(view.tilt), Math.sin(view.tilt)];
    for (const { sections: p, screen: s } of members) {
      for (let k = 0; k < p.length; k += 3) {
        const toward = p[k] * ct + p[k + 1] * st;
        s[k] = width / 2 + size * (p[k + 1] * ct - p[k] * st);
        s[k + 1] = height / 2 - size * (p[k + 2] * ce - toward * se);
        s[k + 2] = toward * ce + p[k + 2] * se;
      }
    }
    for (const piece of pieces) {
      const s = piece.member.screen;
      piece.depth = s[piece.at + 2] + s[piece.at + 20] + (piece.member === state.picked ? 1e6 : 0);
    }
    pieces.sort((a, b) => a.depth - b.depth);
    for (const { member, at } of pieces) {
      if (member.step > state.step && member !== state.picked) continue;
      const s = member.screen, colour = member === state.picked ? "#000000" : colourOf(member);
      for (let side = 0; side < 4; side++) {
        const a = at + 3 * side, b = at + 3 * ((side + 1) % 4), c = b + 12, d = a + 12;
        if ((s[c] - s[a]) * (s[d + 1] - s[b + 1]) > (s[c + 1] - s[a + 1]) * (s[d] - s[b])) continue;
        context.fillStyle = shade(colour, [0.55, 0.72, 1, 0.82][side]);
        context.beginPath();
        for (const k of [a, b, c, d]) context.lineTo(s[k], s[k + 1]);
        context.fill();
        if (member === state.picked) context.stroke();
      }
    }
    for (const support of data.supports) {
      const [x, y, z] = support.at, { fill, stroke } = supportLook(support);
      const across = width / 2 + size * (y * ct - x * st), down = height / 2 - size * (z * ce - (x * ct + y * st) * se);
      const triangle = new Path2D(supportPath(across, down, supportSize));
      Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: 1.5 });
      context.fill(triangle);
      context.stroke(triangle);
    }
  }
  function redraw() {
    if (!waiting) requestAnimationFrame(paint);
    waiting = true;
  }
  function memberAt(x, y) {
    let best = null, least = 12;
    for (const { member, at } of pieces) {
      const s = member.screen, middle = (k) => (s[k] + s[k + 6]) / 2;
      const ax = middle(at), ay = middle(at + 1), dx = middle(at + 12) - ax, dy = middle(at + 13) - ay;
      const t = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(ax + t * dx - x, ay + t * dy - y);
      if (member.step <= state.step && distance < least) [best, least] = [member, distance];
    }
    return best;
  }
  canvas.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, moved: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!drag) return;
    const dx = event.clientX - drag.x, dy = event.clientY - drag.y;
    drag = { x: event.clientX, y: event.clientY, moved: drag.moved + Math.hypot(dx, dy) };
    view.turn -= dx / 150;
    view.tilt = Math.max(-1.57, Math.min(1.57, view.tilt + dy / 150));
    redraw();
  };
  canvas.onpointerup = (event) => {
    if (drag && drag.moved < 4) pick(memberAt(event.offsetX, event.offsetY));
    drag = null;
  };
  canvas.onpointercancel = () => { drag = null; };
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.zoom = Math.max(0.5, Math.min(20, view.zoom * Math.exp(-event.deltaY / 400)));
    redraw();
  }, { passive: false });
  window.addEventListener("resize", redraw);
  return redraw;
})();

const table = (() => {
  const columns = {
    id: ["Member"], type: ["Blank type"], length: ["Length, m", 2], radius: ["Radius, m", 2], lamella: ["Lamella, mm", 0],
    kr: ["kr", 3], method: ["Method"], deviation: ["Deviation, mm", 2], weight: ["Weight, kg", 0], step: ["Step", 0],
    state: ["State"], fingerprint: ["Fingerprint"], ...(data.structure && { utilisation: ["Utilisation", 2] }),
    part: ["Type"],
  };
  const MOST_ROWS = 1000;
  const body = document.querySelector("#list tbody"), head = document.querySelector("#list thead tr");
  const kind = (key) => (columns[key].length > 1 ? { class: "number" } : {});
  let order = { key: "index", sign: 1 };
  for (const [key, [title]] of Object.entries(columns)) {
    const cell = add(head, "th", { ...kind(key), "data-key": key });
    add(cell, "button", {}, title).onclick = () => {
      order = { key, sign: order.key === key ? -order.sign : 1 };
      for (const other of head.children) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
      fill();
    };
  }
  const measures = Object.keys(columns).filter((key) => columns[key].length > 1);
  const limitIn = (word) => word.match(`^(${measures.join("|")})([<>]=?|=)(\\d*\\.?\\d+)$`);
  function matches(member, word) {
    const [, key, signs, limit] = limitIn(word) || [];
    if (key && member[key] === "fails") return signs.includes(">");
    if (key) return member[key] !== null && signs.includes("<=>"[Math.sign(member[key] - limit) + 1]);
    return ["id", "type", "method", "state", "part"].some((own) => member[own].toLowerCase().includes(word)) || member.fingerprint === word;
  }
  function fill() {
    const typed = byId("filter").value.toLowerCase().replace(/\s*([<>=])\s*/g, "$1").replace(/([<>=]\d+),(\d)/g, "$1.$2");
    const words = typed.split(/[\s,]+/).filter(Boolean);
    const unread = words.find((word) => /[<>=]/.test(word) && !limitIn(word));
    const found = members.filter((member) => words.every((word) => matches(member, word)));
    const value = (member) => member[order.key] ?? Infinity;
    found.sort((a, b) => order.sign * ((value(a) > value(b)) - (value(a) < value(b))));
    const shown = found.slice(0, MOST_ROWS);
    if (state.picked && !shown.includes(state.picked)) shown.unshift(state.picked);
    body.replaceChildren();
    for (const member of shown) {
      const row = add(body, "tr", { "data-member": member.id, tabindex: 0 });
      for (const [key, [, decimals]] of Object.entries(columns)) {
        const text = member[key] === null ? "–" : decimals && member[key] !== "fails" ? member[key].toFixed(decimals) : member[key];
        add(row, "td", kind(key), key === "radius" && member.radius === 0 ? "folds" : text);
      }
    }
    byId("count").textContent = `${found.length} of ${members.length}` + (found.length > MOST_ROWS ? `; the first ${MOST_ROWS} are shown` : "");
    if (unread) byId("count").textContent = `Cannot read “${unread}”. Write a limit as radius<10, with no unit, on ${measures.join(", ")}.`;
    mark();
  }
  function mark() {
    body.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    if (!state.picked) return;
    const row = [...body.children].find((own) => own.dataset.member === state.picked.id);
    if (!row) return fill();
    row.setAttribute("aria-selected", "true");
    const box = body.closest(".scroll"), top = row.offsetTop - box.scrollTop;
    if (top < 30 || top > box.clientHeight - 30) box.scrollTop = row.offsetTop - 100;
  }
  byId("filter").oninput = fill;
  fill();
  return mark;
})();

async function showDrawing(member) {
  const bytes = Uint8Array.from(atob(data.sheets[member.index]), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const pages = await new Response(stream).json();
  if (member !== state.picked) return;
  byId("drawing").replaceChildren();
  for (const [strokes, labels] of pages) {
    const svg = add(byId("drawing"), "svg", { viewBox: [6, -296, 410, 292].map((mm) => mm * data.sheetSteps).join(" ") });
    for (const [layer, d] of Object.entries(strokes)) {
      const [width, stroke, dashes] = data.pens[layer];
      add(svg, "path", { d, fill: "none", stroke, "stroke-width": width, "stroke-dasharray": dashes.join(" ") || "none" });
    }
    for (const [x, y, size, align, angle, layer, text] of labels) {
      const look = { fill: data.pens[layer][1], "font-size": size, "text-anchor": ["start", "middle", "end"][align] };
      add(svg, "text", { x, y, ...look, transform: `rotate(${-angle} ${x} ${y})` }, text);
    }
  }
}

function pick(member) {
  state.picked = member;
  byId("picked").hidden = !member;
  if (member) {
    byId("picked-id").textContent = member.id;
    byId("picked-notes").replaceChildren();
    member.notes.forEach((note) => add(byId("picked-notes"), "li", {}, note));
    showDrawing(member);
  }
  plan(); space(); table();
}

function showMap(map) {
  state.map = map;
  for (const button of byId("maps").querySelectorAll("button")) button.setAttribute("aria-pressed", button.textContent === map.title);
  byId("legend").replaceChildren();
  for (const [name, colour, count] of map.legend) {
    const item = add(byId("legend"), "li");
    add(item, "i").style.background = colour;
    add(item, "span", {}, count === undefined ? name : `${name} (${count})`);
  }
  if (map.errors) add(byId("legend"), "li", { class: "key" }, "✕ in the plan: the place of an error. Point at it to read it.");
  plan(); space();
}

function goTo(step) {
  state.step = byId("step").value = Math.max(0, Math.min(members.length, step));
  const member = inOrder[state.step];
  const meets = member && member.meets.length ? `, onto ${member.meets.join(", ")}` : "";
  byId("now").textContent = member ? `Step ${state.step} of ${members.length}: ${member.id}, ${member.weight} kg, ${member.way}${meets}.` : "Nothing is up yet.";
  pick(member || null);
}

let playing = null;
function togglePlay() {
  playing = playing ? clearInterval(playing) : setInterval(() => (state.step < members.length ? goTo(state.step + 1) : togglePlay()), 200);
  if (playing && state.step === members.length) goTo(0);
  byId("play").textContent = playing ? "Pause" : "Play";
}

function pickFrom(event) {
  const source = event.target.closest("[data-member]");
  if (!source) return;
  pick(members.find((member) => member.id === source.dataset.member));
  if (!source.closest("#views")) byId("picked").scrollIntoView({ block: "nearest", behavior: "smooth" });
}

data.maps.forEach((map) => { add(byId("maps"), "button", {}, map.title).onclick = () => showMap(map); });
byId("step").max = members.length;
byId("step").value = members.length;
byId("step").oninput = (event) => goTo(Number(event.target.value));
byId("back").onclick = () => goTo(state.step - 1);
byId("forward").onclick = () => goTo(state.step === members.length ? 1 : state.step + 1);
byId("play").onclick = togglePlay;
byId("now").textContent = `All ${members.length} members are up. Move the slider to see the order.`;
document.addEventListener("click", pickFrom);
document.addEventListener("keydown", (event) => { if (event.key === "Enter" && event.target.matches("tr")) pickFrom(event); });
showMap(state.map);
