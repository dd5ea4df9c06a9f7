// One move is one entry in the browser's history. Streamlit adds one each time that the address changes, and a move
// changes it several times: the old page's choices are cleared, the path changes, the run and the language are put back.
// So only the first real change after a click or a key adds an entry, and the others complete that one.
if (!history.pushEntry) {
  let mayAdd = false;
  history.pushEntry = history.pushState;
  for (const type of ["pointerdown", "keydown", "click"]) {
    addEventListener(type, (event) => (mayAdd ||= type !== "click" || !event.detail), true);
  }
  addEventListener("popstate", () => (mayAdd = false));
  history.pushState = (state, title, address) => {
    const [before, after] = [new URL(location), new URL(address, location)];
    for (const name of ["run", "language"]) if (!before.searchParams.has(name)) after.searchParams.delete(name);
    for (const url of [before, after]) url.searchParams.sort();
    const adds = mayAdd && (before.pathname !== after.pathname || `${before.searchParams}` !== `${after.searchParams}`);
    mayAdd &&= !adds;
    history[adds ? "pushEntry" : "replaceState"](state, title, address);
  };
}
