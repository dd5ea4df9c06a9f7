// Streamlit adds an entry to the browser's history whenever the address changes. Where the page only completes it with
// the run or the language, Back would land on the bare address, which would be completed again. So that replaces it.
if (!history.pushEntry) {
  history.pushEntry = history.pushState;
  history.pushState = (state, title, address) => {
    const [before, after] = [new URL(location), new URL(address, location)];
    for (const name of ["run", "language"]) if (!before.searchParams.has(name)) after.searchParams.delete(name);
    for (const url of [before, after]) url.searchParams.sort();
    const isSame = before.pathname === after.pathname && `${before.searchParams}` === `${after.searchParams}`;
    history[isSame ? "replaceState" : "pushEntry"](state, title, address);
  };
}
