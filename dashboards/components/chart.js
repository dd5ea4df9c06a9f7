// The schedule as a wall chart. It only says what the planner did: the rules and the costs are the server's.
// Days count from the plan's first, and a span is its first day and its number of days; with part days, in fractions.
// A visit is its first stand, and `then` the others.
const NAMES = 96, LETTER = 6.2, MOST_IN_TRAY = 200;
const PATTERN_COLOURS = ["#d1308c", "#f2c200", "#4b2fd1", "#00b8d9", "#ff6a00", "#7ac70c"];

class WallChart {
  constructor(root, words) {
    this.status = element("span", "status");
    this.tools = {
      lock: button(words.lock, words.lockHelp, () => this.act("lock")),
      remove: button(words.remove, words.removeHelp, () => this.act("remove")),
      open: button(words.open, words.openHelp, () => this.switchBlock()),
      pattern: Object.assign(element("select", ""), { title: words.patternHelp, onchange: ({ target }) => this.act("pattern", { pattern: target.value }) }),
      undo: button(words.undo, words.undoHelp, () => this.act("undo")),
      redo: button(words.redo, words.redoHelp, () => this.act("redo")),
    };
    this.tools.pattern.setAttribute("aria-label", words.pattern);
    this.patternKey = element("div", "key");
    this.toolbar = element("div", "tools", ...Object.values(this.tools), this.status);
    this.scroller = element("div", "scroller");
    this.search = Object.assign(element("input", ""), { type: "search", placeholder: words.find, oninput: () => this.fillTray() });
    this.search.setAttribute("aria-label", words.find);
    this.count = element("span", "");
    this.uncut = element("div", "stands");
    this.tray = element("div", "tray", this.count, this.search, this.uncut);
    this.outcome = element("div", "");
    for (const live of [this.outcome, this.status]) live.setAttribute("aria-live", "polite");
    const key = element("div", "key", ...["moving", "closed", "off", "locked", "crew-locked", "changed"].map((kind) =>
      element("span", "", element("i", `swatch ${kind}`), words[kind])));
    this.box = element("div", "", this.toolbar, this.scroller, this.tray, this.outcome, key, this.patternKey);
    this.box.tabIndex = -1;
    this.root = root;
    this.opened = new Set(); // the blocks that show as stands
    this.box.ondblclick = (event) => event.target.closest(".job, .stand") && this.switchBlock();
    root.append(this.box);
    this.box.onkeydown = (event) => this.onKey(event);
    this.box.onpointerdown = (event) => this.onPress(event);
    new ResizeObserver(() => this.scale()).observe(this.scroller);
  }

  show(data) {
    const hadFocus = this.root.activeElement?.item, { scrollLeft, scrollTop } = this.scroller;
    const isNewView = JSON.stringify(data.view) !== JSON.stringify(this.data?.view);
    this.data = data;
    this.drag = null;
    this.box.className = `${data.editable ? "editable" : ""} ${data.view[1] === data.dates.length ? "whole" : ""}`;
    this.box.style.cssText = `--days: ${data.dates.length}; --names: ${NAMES}px; --row: ${data.crews.length > 12 ? 30 : 39}px`;
    this.toolbar.hidden = this.tray.hidden = !data.editable;
    this.bars = [];
    this.ticks = element("div", "lane");
    this.lanes = data.crews.map((crew, row) => this.lane(crew, row));
    this.scroller.replaceChildren(
      element("div", "row head", element("div", "name"), this.ticks),
      ...this.lanes.map((lane, row) => element("div", "row", titled(element("div", "name", data.crews[row].name), data.crews[row].name), lane)));
    this.patternKey.hidden = !data.patterns.length;
    this.patternKey.replaceChildren(...data.patterns.slice(0, PATTERN_COLOURS.length).map((name) =>
      element("span", "", this.patternMark(name), `${data.words.pattern}: ${name}`)));
    this.fillTray();
    this.outcome.className = `outcome ${data.outcome.tone}`;
    this.outcome.hidden = !data.outcome.lines.length;
    this.outcome.replaceChildren(...data.outcome.lines.map((line) => element("div", "", line)));
    this.dayPixels = 0;
    this.scale();
    this.scroller.scrollTo(isNewView ? data.view[0] * this.dayPixels : scrollLeft, scrollTop);
    const again = [...this.bars, ...this.uncut.children].find((own) => [own.item.stand, ...own.item.then ?? []].includes(this.chosen?.item.stand));
    this.choose(again);
    if (hadFocus) (again ?? this.bars[0] ?? this.box).focus({ preventScroll: true });
  }

  lane(crew, row) {
    const lane = element("div", "lane");
    lane.style.setProperty("--colour", crew.colour);
    for (const kind of ["off", "closed", "moving"]) {
      for (const [first, count, text] of crew[kind]) lane.append(titled(span(kind, first, count), text));
    }
    for (const job of this.asShown(crew.visits, crew.jobs).sort((a, b) => a.first - b.first)) {
      const bar = span(`job ${job.crewLocked ? "crew-locked" : job.locked ? "locked" : ""} ${job.changed ? "changed" : ""}`, job.first, job.count);
      bar.append(element("span", "", nameOf(job)), ...(job.pattern && this.data.patterns.length ? [this.patternMark(job.pattern)] : []));
      lane.append(this.handle(bar, { ...job, row }));
      this.bars.push(bar);
    }
    for (const [first, count] of crew.held) lane.append(span("closed held", first, count));
    return lane;
  }

  patternMark(name) {
    const mark = element("i", "pattern");
    mark.style.background = PATTERN_COLOURS[this.data.patterns.indexOf(name)] ?? "none";
    return mark;
  }

  nextPattern() {
    const { patterns = [], pattern } = this.chosen.item;
    this.act("pattern", { pattern: patterns[(patterns.indexOf(pattern) + 1) % patterns.length] });
  }

  asShown(visits, stands) {
    const isOpen = ({ block }) => !this.data.asVisits || !block || this.opened.has(block);
    return [...visits.filter((own) => !isOpen(own)), ...stands.filter(isOpen)];
  }

  switchBlock() {
    const block = this.data.asVisits && this.chosen?.item.block;
    if (!block || this.box.classList.contains("busy")) return;
    if (!this.opened.delete(block)) this.opened.add(block);
    this.chosen.focus({ preventScroll: true });
    this.show(this.data);
  }

  handle(made, item) {
    Object.assign(titled(made, item.tip), { item, tabIndex: -1, onfocus: () => this.choose(made) });
    made.setAttribute("role", "button");
    made.setAttribute("aria-label", item.tip);
    made.dataset.stand = item.stand;
    return made;
  }

  fillTray() {
    const wanted = this.search.value.trim().toLowerCase();
    const fits = ({ stand, block, then = [] }) => [stand, block, ...then].some((name) => name.toLowerCase().includes(wanted));
    const found = this.asShown(this.data.uncutBlocks, this.data.uncut).filter(fits).slice(0, MOST_IN_TRAY);
    this.count.textContent = this.data.words.uncut;
    this.uncut.replaceChildren(...found.map((item) => this.handle(element("div", "stand", nameOf(item)), item)));
    if (this.uncut.firstChild) this.uncut.firstChild.tabIndex = 0;
  }

  // The days of the chosen view fill the width, and the rest is a scroll away.
  scale() {
    const pixels = (this.scroller.clientWidth - NAMES - 1) / this.data.view[1], { dates, months, weeks } = this.data;
    if (pixels <= 0 || pixels === this.dayPixels) return;
    const day = this.dayPixels ? this.scroller.scrollLeft / this.dayPixels : this.data.view[0];
    this.dayPixels = pixels;
    this.box.style.setProperty("--lane", `${pixels * dates.length}px`);
    const ticks = pixels >= 17 ? this.data.numbers.map((text, k) => [k, 1, text]) : pixels >= 2.4 ? weeks : [];
    this.ticks.replaceChildren(
      ...months.map(([first, count, text]) => span("month", first, count, element("span", "", text))),
      ...ticks.map(([first, count, text]) => span("tick", first, count, text)));
    for (const bar of this.bars) {
      const room = bar.item.count * pixels;
      bar.classList.toggle("narrow", room < Math.min(nameOf(bar.item).length * LETTER + 6, 44));
      bar.classList.toggle("nameless", room < 9);
    }
    this.scroller.scrollLeft = day * pixels;
  }

  choose(handle) {
    this.chosen?.classList.remove("chosen");
    this.chosen = handle;
    handle?.classList.add("chosen");
    const job = this.bars.includes(handle) ? handle : null, { words } = this.data;
    for (const bar of this.bars) bar.tabIndex = bar === (job ?? this.bars[0]) ? 0 : -1;
    this.tools.lock.disabled = this.tools.remove.disabled = !job;
    this.tools.lock.textContent = job?.item.locked ? words.unlock : words.lock;
    const { patterns = [], pattern = "" } = job?.item ?? {}, chooser = this.tools.pattern;
    chooser.replaceChildren(Object.assign(new Option(words.pattern, ""), { disabled: true }), ...patterns.map((name) => new Option(name, name)));
    Object.assign(chooser, { hidden: !this.data.patterns.length, disabled: !patterns.length, value: patterns.length ? pattern : "" });
    this.tools.open.hidden = !this.data.asVisits;
    this.tools.open.disabled = !handle?.item.block;
    this.tools.open.textContent = this.opened.has(handle?.item.block) ? words.close : words.open;
    this.tools.undo.disabled = !this.data.canUndo;
    this.tools.redo.disabled = !this.data.canRedo;
    this.status.textContent = handle ? handle.item.tip : words.help;
  }

  act(action, details = {}) {
    if (this.box.classList.contains("busy") || this.tools[action]?.disabled) return;
    this.box.classList.add("busy");
    (this.chosen ?? this.box).focus({ preventScroll: true }); // a tool that is about to be disabled would drop the keys
    this.send({ action, stand: this.chosen?.item.stand, then: this.chosen?.item.then, ...details });
  }

  lift(handle) {
    const { row = 0, first = Math.ceil(this.scroller.scrollLeft / this.dayPixels), count } = handle.item;
    handle.classList.add("lifted");
    this.drag = { handle, ghost: span("ghost", first, count) };
    this.aim(row, first);
  }

  // At a crew's row and a day; or, with no row, at the tray or at nothing.
  aim(row, day, isOut = false) {
    const { drag, data } = this;
    Object.assign(drag, { row, day: clamp(day, 0, data.dates.length - this.step()), isOut });
    this.tray.classList.toggle("target", isOut);
    if (row === null) drag.ghost.remove();
    else this.lanes[row].append(drag.ghost);
    drag.ghost.style.setProperty("--first", drag.day);
    drag.ghost.style.setProperty("--count", Math.min(drag.handle.item.count, data.dates.length - drag.day));
    const place = row === null ? (isOut ? data.words.remove : "") : `${data.crews[row].name}, ${data.dates[Math.floor(drag.day)]}`;
    this.status.textContent = `${nameOf(drag.handle.item)} → ${place}`;
  }

  // What a drag moves by: a day, or with part days a quarter of one, where that is wide enough to see.
  step() {
    return this.data.partDays && this.dayPixels >= 17 ? 0.25 : 1;
  }

  drop(isMeant) {
    const { handle, ghost, row, day, isOut } = this.drag, { item } = handle;
    const isMoved = isMeant && row !== null && (row !== item.row || day !== item.first);
    this.drag = null;
    this.tray.classList.remove("target");
    if (isMoved) return this.act("place", { crew: this.data.crews[row].name, day });
    ghost.remove();
    handle.classList.remove("lifted");
    this.choose(handle);
    if (isMeant && isOut) this.act("remove");
  }

  onPress(press) {
    const handle = press.target.closest(".job, .stand");
    if (!handle || press.button || !this.data.editable || this.box.classList.contains("busy")) return;
    if (this.drag) this.drop(false);
    const dayAt = ({ clientX }) => (clientX - this.ticks.getBoundingClientRect().left) / this.dayPixels;
    const grip = handle.item.row === undefined ? 0.5 : dayAt(press) - handle.item.first;
    let latest = press;
    const follow = () => {
      const rows = this.scroller.getBoundingClientRect(), { clientX: x, clientY: y } = latest;
      const row = covers(rows, x, y) ? this.lanes.findIndex((lane) => covers(lane.parentNode.getBoundingClientRect(), x, y)) : -1;
      this.aim(row < 0 ? null : row, Math.round((dayAt(latest) - grip) / this.step()) * this.step(), covers(this.tray.getBoundingClientRect(), x, y));
    };
    const scrolling = setInterval(() => {
      const { left, right, top, bottom } = this.scroller.getBoundingClientRect(), { clientX: x, clientY: y } = latest;
      if (!this.drag || y < top || y > bottom) return;
      this.scroller.scrollBy(14 * ((x > right - 24) - (x < left + NAMES)), 8 * ((y > bottom - 16) - (y < top + 36)));
      follow();
    }, 30);
    const listening = new AbortController();
    const end = (event) => {
      clearInterval(scrolling);
      listening.abort();
      if (this.drag) this.drop(event.type === "pointerup");
    };
    let isLifted = false;
    addEventListener("pointermove", (event) => {
      latest = event;
      if (!isLifted && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > 4) {
        isLifted = true;
        this.lift(handle);
      }
      if (this.drag) follow();
    }, { signal: listening.signal });
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { signal: listening.signal });
  }

  onKey(event) {
    const handle = event.target.item && event.target, key = event.key.toLowerCase();
    const [right, down] = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1] }[key] ?? [0, 0];
    if ([this.search, this.tools.pattern].includes(event.target) || event.altKey || !this.data.editable) return;
    if (event.ctrlKey || event.metaKey) {
      if (key !== "z" && key !== "y") return;
      this.act(key === "z" && !event.shiftKey ? "undo" : "redo");
    } else if (!handle || this.box.classList.contains("busy")) {
      return;
    } else if (this.drag && (right || down)) {
      this.aim(clamp((this.drag.row ?? 0) + down, 0, this.lanes.length - 1), this.drag.day + right * (event.shiftKey ? 7 : 1));
      this.drag.ghost.scrollIntoView({ block: "nearest", inline: "nearest" });
    } else if (right || down) {
      this.neighbour(handle, right, down)?.focus();
    } else if (key === "enter" || key === " ") {
      this.drag ? this.drop(true) : this.lanes.length && this.lift(handle);
    } else if (this.drag) {
      this.drop(false);
      if (key === "tab") return;
    } else if (key === "o") {
      this.switchBlock();
    } else if (key === "p") {
      this.nextPattern();
    } else if (key === "delete" || key === "backspace" || key === "l") {
      this.act(key === "l" ? "lock" : "remove");
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }

  neighbour(handle, right, down) {
    if (!this.bars.includes(handle)) return right + down > 0 ? handle.nextSibling : handle.previousSibling;
    if (right) return this.bars[this.bars.indexOf(handle) + right];
    const away = ({ item }) => 1e5 * Math.abs(item.row - handle.item.row) + Math.abs(item.first - handle.item.first);
    return this.bars.filter(({ item }) => (item.row - handle.item.row) * down > 0).sort((a, b) => away(a) - away(b))[0];
  }
}

function span(className, first, count, ...children) {
  const made = element("div", className, ...children);
  made.style.cssText = `--first: ${first}; --count: ${count}`;
  return made;
}

const nameOf = (item) => (item.then ? item.block : item.stand);
const titled = (made, title) => Object.assign(made, { title: title ?? "" });
const covers = ({ left, right, top, bottom }, x, y) => x >= left && x <= right && y >= top && y <= bottom;

export default (component) => kept(WallChart, component);
