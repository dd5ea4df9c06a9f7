// Asks once for its fragment to be drawn again, and only while nothing else is under way. Streamlit's own timer keeps
// asking during a move to another page, and the answer to a late request, being for the old page, wipes the new one.
export default ({ data, parentElement, setTriggerValue }) => {
  const wait = (milliseconds) => {
    clearTimeout(parentElement.timer);
    parentElement.timer = setTimeout(ask, milliseconds);
  };
  const ask = () => (document.querySelector('[data-test-script-state="notRunning"]') ? setTriggerValue("message", data.turn) : wait(200));
  wait(1000 * data.seconds);
  return () => clearTimeout(parentElement.timer);
};
