// Drawn on a plain canvas, which works on a remote desktop with no WebGL, and prints.
// Data is in metres east and north of an origin: Web Mercator's on the globe, or else the scenario's own.
const WORLD = 40075016.686, INK = "#1d2a24", DOT = 5, REACH = 9, MOST_NAMES = 400;

class ForestMap {
  constructor(root, words) {
    this.canvas = element("canvas", "");
    this.canvas.tabIndex = 0;
    this.tip = element("div", "tip");
    this.tip.hidden = true;
    this.credit = element("div", "credit", "© OpenStreetMap contributors");
    this.key = element("div", "key");
    const tools = element("div", "tools",
      button("+", words.zoomIn, () => this.zoom(1.6)),
      button("−", words.zoomOut, () => this.zoom(1 / 1.6)),
      button(words.stands, words.stands, () => this.fit(false)),
      button(words.everything, words.everything, () => this.fit(true)));
    this.frame = element("div", "frame", this.canvas, tools, this.tip, this.credit);
    this.canvas.setAttribute("aria-label", words.help);
    root.append(this.frame, this.key);
    this.tiles = new Map();
    this.listen();
    new ResizeObserver(() => this.resize()).observe(this.frame);
  }

  show(data) {
    if (data.forest !== this.data?.forest) {
      this.view = null;
      this.stands = data.stands.map(([name, x, y, rings]) => ({ name, x, y, ...outline(rings, x, y) }));
    }
    this.data = data;
    this.blocks = data.blocks.map(([name, x, y, rings]) => ({ name, x, y, ...outline(rings, x, y) }));
    this.frame.style.height = `${data.height}px`;
    this.credit.hidden = !data.background;
    this.key.replaceChildren(
      ...data.colours.map(([colour, text]) => keyEntry("swatch", { background: colour }, text)),
      ...data.widths.map(([pixels, text]) => keyEntry("width", { height: `${pixels}px` }, text)),
      ...data.signs.map((text) => element("span", "", text)));
    this.resize();
  }

  resize() {
    [this.width, this.height] = [this.frame.clientWidth, this.frame.clientHeight];
    if (!this.width) return;
    [this.canvas.width, this.canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    if (!this.view || this.view.isFitted) this.fit(this.view?.withClients ?? false);
    this.draw();
  }

  fit(withClients) {
    const points = this.stands.flatMap(({ box }) => [box.slice(0, 2), box.slice(2)]);
    if (withClients) points.push(...[...this.data.clients, ...this.data.starts, ...this.data.homes].map((place) => place.slice(1, 3)));
    const [west, south, east, north] = bounds(points.flat());
    const scale = Math.min((this.width - 90) / Math.max(east - west, 500), (this.height - 90) / Math.max(north - south, 500));
    this.view = { x: (west + east) / 2, y: (south + north) / 2, scale, isFitted: true, withClients };
    this.redraw();
  }

  zoom(by, [left, top] = [this.width / 2, this.height / 2]) {
    const [x, y] = this.inWorld(left, top), scale = clamp(this.view.scale * by, 2e-5, 4);
    this.view = { x: x - (left - this.width / 2) / scale, y: y + (top - this.height / 2) / scale, scale };
    this.redraw();
  }

  pan(right, down) {
    const { x, y, scale } = this.view;
    this.view = { x: x - right / scale, y: y + down / scale, scale };
    this.redraw();
  }

  onScreen(x, y) {
    return [this.width / 2 + (x - this.view.x) * this.view.scale, this.height / 2 - (y - this.view.y) * this.view.scale];
  }

  inWorld(left, top) {
    return [this.view.x + (left - this.width / 2) / this.view.scale, this.view.y - (top - this.height / 2) / this.view.scale];
  }

  listen() {
    const canvas = this.canvas, at = (event) => [event.offsetX, event.offsetY];
    let press = null;
    canvas.onpointerdown = (event) => {
      press = { last: at(event), travel: 0 };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!press) return this.hover(...at(event));
      const [right, down] = at(event).map((value, axis) => value - press.last[axis]);
      press = { last: at(event), travel: press.travel + Math.hypot(right, down) };
      this.tip.hidden = true;
      this.pan(right, down);
    };
    canvas.onpointerup = (event) => {
      if (press?.travel < 5) this.send(this.find(...at(event))?.pick ?? {});
      press = null;
    };
    canvas.onpointercancel = () => (press = null);
    canvas.onpointerleave = () => (this.tip.hidden = true);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 400), at(event));
    }, { passive: false });
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const by = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
      if (event.ctrlKey || (!step && !by)) return;
      event.preventDefault();
      step ? this.pan(...step) : this.zoom(by);
    };
  }

  hover(left, top) {
    const found = this.find(left, top);
    this.tip.hidden = !found;
    this.canvas.style.cursor = found?.pick ? "pointer" : "";
    if (!found) return;
    this.tip.textContent = found.text;
    this.tip.style.left = `${clamp(left + 14, 0, this.width - this.tip.offsetWidth)}px`;
    this.tip.style.top = `${clamp(top + 14, 0, this.height - this.tip.offsetHeight)}px`;
  }

  // What is under the pointer: a client first, then a stand, then a line.
  find(left, top) {
    const away = ([x, y]) => Math.hypot(x - left, y - top), [x, y] = this.inWorld(left, top);
    const client = this.data.clients.find((own) => away(this.clientSpot(own)) < REACH + 2);
    if (client) return { text: client[0], pick: { client: client[0] } };
    const homes = this.data.homes.filter((own) => away(this.onScreen(own[1], own[2])) < REACH);
    if (homes.length) return { text: homes.map(([text]) => text).join("\n") };
    const context = this.canvas.getContext("2d");
    context.resetTransform();
    const covers = ({ box, path }) =>
      path && x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3] && context.isPointInPath(path, x, y, "evenodd");
    let index = this.stands.findIndex(covers);
    if (index < 0) {
      const distances = this.stands.map((stand) => away(this.onScreen(stand.x, stand.y)));
      index = distances.reduce((best, own, k) => (own < (distances[best] ?? REACH) ? k : best), -1);
    }
    if (index >= 0) {
      const { name } = this.stands[index];
      return { text: `${name}\n${this.data.tips[index]}`, pick: { stand: name } };
    }
    const near = ({ points, tip }) => tip && fromSegment(x, y, ...points) * this.view.scale < 4;
    const line = this.data.lines.find(near);
    return line && { text: line.tip };
  }

  // A client that is out of view is shown at the edge, in its direction.
  clientSpot([, x, y]) {
    const [left, top] = this.onScreen(x, y), right = left - this.width / 2, down = top - this.height / 2;
    const share = Math.min(1, (this.width / 2 - 14) / Math.abs(right), (this.height / 2 - (down < 0 ? 48 : 14)) / Math.abs(down));
    return [this.width / 2 + right * share, this.height / 2 + down * share, share < 1 ? Math.atan2(down, right) : null];
  }

  redraw() {
    this.waiting ??= requestAnimationFrame(() => {
      this.waiting = null;
      this.draw();
    });
  }

  draw() {
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    Object.assign(context, { lineCap: "round", lineJoin: "round", textBaseline: "middle", textAlign: "center" });
    if (this.data.background) this.drawTiles(context);
    const [west, north] = this.inWorld(0, 0), [east, south] = this.inWorld(this.width, this.height);
    const seen = [...this.stands.keys()].filter((k) => {
      const { box } = this.stands[k];
      return box[2] >= west && box[0] <= east && box[3] >= south && box[1] <= north;
    });
    this.drawStands(context, seen);
    this.drawLines(context);
    this.drawHomes(context);
    const taken = [[110, 18, 115], [110, 30, 115]]; // the buttons
    this.drawBlocks(context, taken);
    const chosen = this.stands.find(({ name }) => name === this.data.picked.stand);
    if (chosen) {
      const [left, top] = this.onScreen(chosen.x, chosen.y);
      Object.assign(context, { font: "bold 13px sans-serif", textAlign: "center", textBaseline: "middle" });
      label(context, chosen.name, left, top - 15, []);
      taken.push([left, top - 15, context.measureText(chosen.name).width / 2 + 2]);
    }
    this.drawClients(context, taken);
    context.font = "11px sans-serif";
    for (const { name, x, y, size } of seen.length <= MOST_NAMES ? seen.map((k) => this.stands[k]) : []) {
      if (name === chosen?.name) continue;
      const [left, top] = this.onScreen(x, y), fits = size * this.view.scale > 18;
      if (size * this.view.scale > 36 || seen.length <= 70) label(context, name, left, top - (fits ? 0 : 12), taken);
    }
    this.drawScale(context);
    this.canvas.dataset.view = JSON.stringify(this.view);
  }

  drawStands(context, seen) {
    const { scale } = this.view, { fills, picked } = this.data, radius = seen.length > 600 ? 2.5 : DOT;
    const isDot = (k) => this.stands[k].size * scale < DOT;
    const paint = (k, path, unit) => {
      const isPicked = this.stands[k].name === picked.stand;
      context.fillStyle = fills[k];
      context.fill(path, "evenodd");
      if (!isPicked && seen.length > 4000) return;
      Object.assign(context, { strokeStyle: isPicked ? INK : "#1d2a2466", lineWidth: (isPicked ? 3 : 0.7) * unit });
      context.stroke(path);
    };
    context.save();
    context.globalAlpha = this.data.background ? 0.8 : 1;
    context.transform(scale, 0, 0, -scale, ...this.onScreen(0, 0));
    for (const k of seen) if (!isDot(k)) paint(k, this.stands[k].path, 1 / scale);
    context.restore();
    for (const k of seen.filter(isDot)) {
      const dot = new Path2D(), { x, y, path } = this.stands[k];
      dot.arc(...this.onScreen(x, y), path ? 2.5 : radius, 0, 7);
      paint(k, dot, 1);
    }
  }

  drawLines(context) {
    context.globalAlpha = 0.7;
    for (const { points, width, colour, dashed } of this.data.lines) {
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
      context.setLineDash(dashed ? [6, 5 + width] : []);
      context.beginPath();
      for (let k = 0; k < points.length; k += 2) context.lineTo(...this.onScreen(points[k], points[k + 1]));
      context.stroke();
    }
    context.setLineDash([]);
    context.globalAlpha = 1;
    for (const [, x, y, colour] of this.data.starts) mark(context, ...this.onScreen(x, y), -Math.PI / 2, colour, "white");
  }

  drawHomes(context) {
    for (const [, x, y, colour, reach] of this.data.homes) {
      const [left, top] = this.onScreen(x, y), ring = new Path2D();
      const house = new Path2D(`M${left} ${top - 11}l10 9h-3v10h-14v-10h-3z`);
      ring.arc(left, top, reach * this.view.scale, 0, 7);
      Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.5 });
      context.stroke(ring);
      context.fill(house);
      context.strokeStyle = INK;
      context.stroke(house);
    }
  }

  drawBlocks(context, taken) {
    const { scale } = this.view;
    context.save();
    context.transform(scale, 0, 0, -scale, ...this.onScreen(0, 0));
    Object.assign(context, { strokeStyle: INK, lineWidth: 1.5 / scale });
    for (const { path, size } of this.blocks) if (path && size * scale > 2 * DOT) context.stroke(path);
    context.restore();
    context.font = "bold 11px sans-serif";
    for (const { name, x, y } of this.blocks.slice(0, MOST_NAMES)) {
      const [left, top] = this.onScreen(x, y);
      [-15, 15].some((shift) => label(context, name, left, top + shift, taken));
    }
  }

  drawClients(context, taken) {
    context.font = "bold 12px sans-serif";
    for (const client of this.data.clients) {
      mark(context, ...this.clientSpot(client), client[3], client[0] === this.data.picked.client ? INK : "white");
    }
    for (const client of this.data.clients) {
      const [left, top] = this.clientSpot(client), half = context.measureText(client[0]).width / 2 + 4;
      const middle = clamp(left, half, this.width - half);
      [-16, 17, -30, 31].some((shift) => top + shift < this.height - 8 && label(context, client[0], middle, top + shift, taken));
    }
  }

  drawScale(context) {
    const metres = (110 / this.view.scale) * this.data.metres, power = 10 ** Math.floor(Math.log10(metres));
    const length = [5, 2, 1].map((k) => k * power).find((own) => own <= metres), pixels = (110 * length) / metres;
    Object.assign(context, { fillStyle: INK, font: "11px sans-serif" });
    context.fillRect(12, this.height - 12, pixels, 2);
    label(context, length >= 1000 ? `${length / 1000} km` : `${length} m`, 12 + pixels / 2, this.height - 21, []);
  }

  drawTiles(context) {
    const level = clamp(Math.round(Math.log2((this.view.scale * WORLD) / 256)), 0, 18), count = 2 ** level;
    const side = WORLD / count, west = -WORLD / 2 - this.data.origin[0], north = WORLD / 2 - this.data.origin[1];
    const [[left, top], [right, bottom]] = [this.inWorld(0, 0), this.inWorld(this.width, this.height)]
      .map(([x, y]) => [Math.floor((x - west) / side), Math.floor((north - y) / side)]);
    for (let column = left; column <= right; column++) {
      for (let row = Math.max(top, 0); row <= Math.min(bottom, count - 1); row++) {
        const tile = this.tile(`${level}/${((column % count) + count) % count}/${row}`), pixels = side * this.view.scale;
        if (tile.naturalWidth) context.drawImage(tile, ...this.onScreen(west + column * side, north - row * side), pixels + 0.5, pixels + 0.5);
      }
    }
  }

  tile(name) {
    if (this.tiles.size > 400) this.tiles.clear();
    if (!this.tiles.has(name)) {
      this.tiles.set(name, Object.assign(new Image(), { onload: () => this.redraw(), src: `${this.data.background}/${name}.png` }));
    }
    return this.tiles.get(name);
  }
}

function bounds(flat) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  flat.forEach((value, k) => {
    box[k % 2] = Math.min(box[k % 2], value);
    box[2 + (k % 2)] = Math.max(box[2 + (k % 2)], value);
  });
  return box;
}

function outline(rings, x, y) {
  if (!rings.length) return { box: [x, y, x, y], size: 0 };
  const path = new Path2D(), box = bounds(rings.flat());
  for (const ring of rings) {
    path.moveTo(ring[0], ring[1]);
    for (let k = 2; k < ring.length; k += 2) path.lineTo(ring[k], ring[k + 1]);
    path.closePath();
  }
  return { path, box, size: Math.max(box[2] - box[0], box[3] - box[1]) };
}

function fromSegment(x, y, x1, y1, x2, y2) {
  const along = clamp(((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1), 0, 1);
  return Math.hypot(x1 + along * (x2 - x1) - x, y1 + along * (y2 - y1) - y);
}

// A square, or a triangle if it has a direction.
function mark(context, left, top, direction, fill, edge) {
  context.beginPath();
  const corners = direction === null ? [1, 3, 5, 7].map((k) => (k * Math.PI) / 4) : [0, 2.4, -2.4].map((k) => direction + k);
  for (const angle of corners) context.lineTo(left + 10 * Math.cos(angle), top + 10 * Math.sin(angle));
  context.closePath();
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: 2 });
  context.fill();
  context.stroke();
}

// Unless it would cover one of those whose boxes are `taken`.
function label(context, text, left, top, taken) {
  const half = context.measureText(text).width / 2 + 2;
  if (taken.some(([x, y, reach]) => Math.abs(x - left) < reach + half && Math.abs(y - top) < 13)) return false;
  taken.push([left, top, half]);
  Object.assign(context, { fillStyle: INK, strokeStyle: "#ffffffdd", lineWidth: 3 });
  context.strokeText(text, left, top);
  context.fillText(text, left, top);
  return true;
}

function keyEntry(kind, style, text) {
  const sign = element("i", kind);
  Object.assign(sign.style, style);
  return element("span", "", sign, text);
}

export default (component) => kept(ForestMap, component);
