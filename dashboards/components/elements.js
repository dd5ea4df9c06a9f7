// Text is only ever appended as text, never as markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function button(text, title, action) {
  const made = element("button", "tool", text);
  Object.assign(made, { type: "button", title, onclick: action });
  made.setAttribute("aria-label", title);
  return made;
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

// Streamlit calls a component again with each new set of data, and what the user is looking at has to outlive that.
function kept(Kind, { parentElement, data, setTriggerValue }) {
  parentElement.view ??= new Kind(parentElement, data.words);
  parentElement.view.send = (message) => setTriggerValue("message", message);
  parentElement.view.show(data);
}
