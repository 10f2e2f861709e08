// What a panel needs from the page: undo keys, its part of the address, and accessible names.

const SETTLE_MS = 200;

function panelOf(node) {
  return node instanceof Element ? node.closest(".gw-panel") : null;
}

function listenForKeys(model, panel, signal) {
  const options = { capture: true, signal };
  let active = false;
  let typing = false;
  let inGesture = false;
  let pause;
  const on = (name, listener) => window.addEventListener(name, listener, options);
  function endGesture() {
    clearTimeout(pause);
    if (inGesture) model.send(["gesture"]);
    inGesture = false;
  }
  function startGesture() {
    endGesture();
    inGesture = true;
  }
  on("pointerdown", ({ target }) => {
    active = panelOf(target) === panel;
    if (active) startGesture();
  });
  // In a pause, so that the next key's repaint need not wait behind this message.
  on("keyup", () => {
    clearTimeout(pause);
    pause = setTimeout(endGesture, SETTLE_MS);
  });
  // After a click on a chart, JupyterLab moves the focus to the cell that holds the panel.
  on("focusin", ({ target }) => {
    typing = false;
    if (panelOf(target) || !target.contains?.(panel)) active = panelOf(target) === panel;
  });
  on("input", ({ target }) => (typing = target.type === "text"));
  on("change", () => (typing = false));
  on("keydown", (event) => {
    if (!active) return;
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    if ((key === "z" || key === "y") && !typing) {
      event.preventDefault();
      event.stopPropagation();
      model.send([key === "y" || event.shiftKey ? "redo" : "undo"]);
    } else if (event.target.matches(".jupyter-widget-Collapse-header") && /^(Enter| )$/.test(event.key)) {
      event.preventDefault();
      event.target.click();
    } else if (!event.repeat) {
      startGesture();
    }
  });
}

function followAddress(model, signal) {
  const prefix = `${model.get("number")}.`;
  const parts = () => location.hash.slice(1).split("&").filter((part) => part.includes("="));
  // The first panel answers for whatever names no panel.
  const ours = (part) => part.startsWith(prefix) || (prefix === "1." && !/^[1-9]\./.test(part));
  const open = () => {
    const bare = (part) => (part.startsWith(prefix) ? part.slice(prefix.length) : part);
    model.send(["link", parts().filter(ours).map(bare).join("&")]);
  };
  if (parts().some(ours)) open();
  // A heading's anchor holds no settings, and leaves the panels as they are.
  window.addEventListener("hashchange", () => (parts().length || !location.hash ? open() : write()), { signal });

  let timer;
  function write() {
    const all = [...parts().filter((part) => !ours(part)), model.get("address")].filter(Boolean);
    const hash = all.length ? `#${all.join("&")}` : "";
    history.replaceState(history.state, "", location.pathname + location.search + hash);
  }
  // Safari refuses more than a few changes of address a second.
  model.on("change:address", () => {
    clearTimeout(timer);
    if (!signal.aborted) timer = setTimeout(write, SETTLE_MS);
  });
}

// ipywidgets gives its sliders no name, and its folds no place in the tab order.
function describe(panel) {
  const give = (node, attributes) => {
    for (const [name, value] of Object.entries(attributes)) {
      if (node && node.getAttribute(name) !== `${value}`) node.setAttribute(name, value);
    }
  };
  const each = (selector, action) => panel.querySelectorAll(selector).forEach(action);
  const title = panel.querySelector(".gw-title")?.firstChild?.textContent;
  give(panel, { role: "group", "aria-label": title || "Panel" });
  each(".gw-control:has(> .widget-slider)", (control) => {
    const name = control.querySelector(".widget-label").textContent;
    const typed = control.querySelector("input[type=text]");
    const unset = control.querySelector("input[type=checkbox]");
    give(control.querySelector(".noUi-handle"), { "aria-label": name, "aria-valuetext": typed?.value });
    give(typed, { "aria-label": `${name}, as a number` });
    give(unset, { "aria-label": `${name}: ${unset?.closest("label").textContent}` });
  });
  each(".jupyter-widget-Collapse-header", (header) => {
    const open = header.parentElement.classList.contains("jupyter-widget-Collapse-open");
    give(header, { role: "button", tabindex: 0, "aria-expanded": open });
  });
  each(".gw-buttons > .widget-toggle-button", (button) => {
    give(button, { "aria-pressed": button.classList.contains("mod-active") });
  });
  each(".gw-status", (status) => give(status, { "aria-live": "polite" }));
  each(".gw-messages, .gw-code pre, .gw-head", (box) => {
    if (box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth) give(box, { tabindex: 0 });
  });
  // JupyterLab would take the arrow keys to move between cells.
  each(".gw-side", (side) => give(side, { "data-lm-suppress-shortcuts": true }));
}

function keepDescribed(panel, signal) {
  let timer;
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(() => describe(panel), SETTLE_MS);
  };
  const observer = new MutationObserver(soon);
  observer.observe(panel, { childList: true, subtree: true });
  for (const name of ["click", "keyup"]) panel.addEventListener(name, soon, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
  describe(panel);
}

async function render({ model: script, el }) {
  const model = await channelOf(script);
  const life = new AbortController();
  // A view is made before it is put in its panel.
  const waiting = setInterval(() => {
    const panel = panelOf(el);
    if (!panel) return;
    clearInterval(waiting);
    listenForKeys(model, panel, life.signal);
    keepDescribed(panel, life.signal);
    if (!document.body.dataset.voila) return;
    // A lesson's panel can be on the page before the kernel has told it its number.
    const follow = () => life.signal.aborted || followAddress(model, life.signal);
    if (model.get("number")) follow();
    else model.once("change:number", follow);
  }, 50);
  return () => {
    clearInterval(waiting);
    life.abort();
  };
}

export default { render };
