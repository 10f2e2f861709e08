// A figure's tabs and buttons, and the gestures on its charts. It follows batch.js and pointer.js in one module.

const STEP = 1.6; // of zoom, for a press of a button
const QUIET = 1500; // ms without a repaint, after which the values are fetched unasked
const LEAST_DRAG = 5; // pixels; less is a click
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

const about = (share, factor) => [share - share * factor, share + (1 - share) * factor];
const shifted = (by) => [by, 1 + by];
const within = ([low, high], shares) => shares.map((share) => low + share * (high - low));

function button(text, name, hint, action) {
  const made = element("button", "", text);
  Object.assign(made, { type: "button", title: hint, onclick: action }).setAttribute("aria-label", name);
  return made;
}

// The window's height can flatten a section, so only the browser knows its exaggeration.
function restateExaggerations(areas) {
  for (const { target, contentRect: { width, height } } of areas) {
    const words = width && target.parentElement?.querySelector("[data-spans]");
    if (words) words.textContent = `vertical exaggeration ${Number(((words.dataset.spans * height) / width).toPrecision(2))}×`;
  }
}

function nameCharts(figure) {
  for (const chart of figure.querySelectorAll(".gw-chart")) {
    const [canvas, name] = [chart.querySelector(".bqplot"), chart.querySelector(".gw-over")?.dataset.name];
    if (!canvas || !name || canvas.getAttribute("aria-label") == name) continue;
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", name);
  }
}

function equip(figure, el, model, signal) {
  const [tabs, buttons] = [element("div", "gw-tabs"), element("div", "gw-buttons-of-figure")];
  const layer = element("div", "gw-layer");
  const state = () => model.get("state");
  const chartElements = () => [...figure.querySelectorAll(".gw-chart")];
  const boxes = () =>
    chartElements().map(
      (chart) => !chart.matches(".gw-away") && chart.querySelector(".gw-over")?.getBoundingClientRect(),
    );
  const isMap = (number) => chartElements()[number]?.matches(".gw-map");
  let charts = [], fetched, held, timer, pointer, lastPointed, drag, wanted, waiting, dragged, drawing, onHandle;

  function placeOf(event, number) {
    const all = boxes();
    const inside = (box) =>
      box && event.clientX >= box.left && event.clientX <= box.right &&
      event.clientY >= box.top && event.clientY <= box.bottom;
    number ??= all.findIndex(inside);
    const box = all[number];
    return box && {
      number,
      across: (event.clientX - box.left) / box.width,
      up: (box.bottom - event.clientY) / box.height,
    };
  }

  function fetchValues() {
    if (fetched == state().version) return;
    fetched = state().version;
    model.send({ ask: "values" });
  }

  function read() {
    const place = pointer && !onHandle && !drag?.moved && !relief.isOpen() && placeOf(pointer);
    // The values of an older picture must not be shown over this one.
    const current = held >= state().version;
    if (place && current && charts[place.number]) showReadings(layer, charts, boxes(), place);
    else if (!drag?.moved) layer.replaceChildren();
    if (place) lastPointed = place.number;
  }

  // Gestures add up while the kernel draws the last one, so they never queue.
  function move(number, across, up) {
    if (wanted?.number == number) [across, up] = [within(wanted.across, across), within(wanted.up, up)];
    wanted = { ask: "zoom", number, across, up };
    if (!waiting) sendMove();
  }

  function sendMove() {
    waiting = Boolean(wanted);
    if (wanted) model.send(wanted);
    wanted = undefined;
  }

  const chosenChart = () => (boxes()[lastPointed] ? lastPointed : boxes().findIndex(Boolean));
  function zoomBy(factor) {
    const number = chosenChart();
    move(number, about(0.5, factor), about(0.5, isMap(number) ? factor : 1));
  }

  function arm(on) {
    drawing = on;
    draw.setAttribute("aria-pressed", on);
  }

  const hint = "Or hold Ctrl and turn the wheel. Then drag, or press the arrow keys, to pan";
  const whole = button("Whole view", "Whole view", "Undo the zoom, and remove a drawn section", () =>
    model.send({ ask: "whole" }));
  const draw = button("Draw a section", "Draw a section", "Then drag across a map. Or hold Shift and drag", () =>
    arm(!drawing));
  const relief = reliefView(figure, el, () => charts, fetchValues);
  buttons.append(
    relief.button,
    draw,
    button("+", "Zoom in", hint, () => zoomBy(1 / STEP)),
    button("−", "Zoom out", hint, () => zoomBy(STEP)),
    whole,
  );
  el.append(tabs, buttons, layer, relief.canvas);
  arm(false);

  function refresh() {
    const { names, tab, zoomed, line, maps, floor } = state();
    el.hidden = !names.length;
    const shown = names.length > 1 ? names : [];
    while (tabs.children.length > shown.length) tabs.lastChild.remove();
    shown.forEach((name, number) => {
      const choose = () => (relief.close(), model.send({ ask: "tab", number }));
      const made = tabs.children[number] ?? tabs.appendChild(button("", name, name, choose));
      if (made.textContent != name) made.textContent = made.title = made.ariaLabel = name;
      made.setAttribute("aria-pressed", number == tab);
    });
    draw.hidden = !maps;
    relief.button.hidden = !floor;
    if (!floor) relief.close();
    whole.disabled = !zoomed && !line;
    figure.dataset.zoomed = zoomed;
    sendMove();
    clearTimeout(timer);
    if (onHandle) return;
    timer = setTimeout(fetchValues, (pointer && !pointer.buttons) || relief.isOpen() ? 0 : QUIET);
  }

  function received(message, buffers) {
    if (!message.charts) return;
    charts = unpack(message.charts, buffers);
    held = message.version;
    relief.paint(message.palette);
    read();
  }

  function pressed(event) {
    dragged = false;
    const place = event.button == 0 && !relief.isOpen() && placeOf(event);
    // A point may be a handle, which bqplot drags.
    onHandle = event.target.closest(".object_grp:has(.dot)");
    if (!place || onHandle) return;
    const takesBoxes = chartElements()[place.number].querySelector(".gw-takes-boxes");
    const draws = takesBoxes ? "box" : isMap(place.number) && (drawing || event.shiftKey) && "line";
    if (draws || state().zoomed) drag = { start: place, last: place, from: event, draws };
  }

  function moved(event) {
    if (!drag) return;
    const [across, down] = [event.clientX - drag.from.clientX, event.clientY - drag.from.clientY];
    drag.moved ||= Math.hypot(across, down) > LEAST_DRAG;
    const place = drag.moved && placeOf(event, drag.start.number);
    if (!place) return;
    layer.replaceChildren();
    const { left, top } = layer.getBoundingClientRect();
    const [x, y] = [drag.from.clientX - left, drag.from.clientY - top];
    if (drag.draws == "box") {
      layer.append(pinned("gw-box", x + Math.min(across, 0), y + Math.min(down, 0), Math.abs(across), Math.abs(down)));
    } else if (drag.draws) {
      const line = pinned("gw-drawn", x, y, Math.hypot(across, down), 2);
      layer.appendChild(line).style.rotate = `${Math.atan2(down, across)}rad`;
    } else move(place.number, shifted(drag.last.across - place.across), shifted(drag.last.up - place.up));
    drag.last = place;
  }

  function released() {
    if (drag?.moved && drag.draws) {
      const ends = [drag.start, drag.last].map(({ across, up }) => [across, up]);
      model.send({ ask: drag.draws, number: drag.start.number, ends });
      arm(false);
    }
    [dragged, drag] = [drag?.moved, undefined];
    if (dragged) layer.replaceChildren();
  }

  const on = (target, name, action, options) => target.addEventListener(name, action, { signal, ...options });
  const point = (event) => {
    pointer = event;
    if (!event.buttons) {
      onHandle = null;
      fetchValues();
    }
    read();
  };
  on(figure, "pointermove", point);
  on(figure, "pointerup", point);
  on(figure, "pointerdown", (event) => (pressed(event), point(event)), { capture: true });
  on(figure, "pointerleave", (event) => {
    // A finger leaves as soon as it is lifted, and its values should stay.
    if (event.pointerType == "touch") return;
    pointer = undefined;
    read();
  });
  on(window, "pointermove", moved);
  on(window, "pointerup", released);
  on(window, "pointercancel", released);
  // The end of a pan is no click on the chart, and its start selects no text.
  on(figure, "click", (event) => dragged && (event.stopPropagation(), (dragged = false)), { capture: true });
  on(figure, "mousedown", (event) => drag && (event.preventDefault(), event.stopPropagation()), { capture: true });
  on(figure, "touchmove", (event) => drag && event.preventDefault(), { passive: false });
  on(figure, "wheel", (event) => {
    // The wheel alone scrolls the page. A pinch on a touchpad arrives with Ctrl.
    const place = (event.ctrlKey || event.metaKey) && placeOf(event);
    if (!place) return;
    event.preventDefault();
    const factor = STEP ** Math.max(-1, Math.min(1, event.deltaY / (event.deltaMode ? 3 : 60)));
    move(place.number, about(place.across, factor), about(place.up, factor));
  }, { passive: false, capture: true });
  on(buttons, "keydown", (event) => {
    if (!ARROWS[event.key] || !state().zoomed) return;
    event.preventDefault();
    move(chosenChart(), ...ARROWS[event.key].map((sign) => shifted(0.2 * sign)));
  });

  // Asking for a size here would lay the page out once more in every repaint.
  const sizes = new ResizeObserver(restateExaggerations);
  function annotate() {
    nameCharts(figure);
    for (const area of figure.querySelectorAll(".gw-over:not([data-watched])")) {
      area.dataset.watched = true;
      sizes.observe(area);
    }
  }
  const changes = new MutationObserver(annotate);
  changes.observe(figure, { childList: true, subtree: true });
  annotate();
  model.on("change:state", refresh);
  model.on("msg:custom", received);
  signal.onabort = () => {
    changes.disconnect();
    sizes.disconnect();
    clearTimeout(timer);
    model.off("change:state", refresh);
    model.off("msg:custom", received);
  };
  refresh();
}

export default {
  async render({ model: script, el }) {
    const model = await channelOf(script);
    listenForBatches(model);
    const life = new AbortController();
    // The element is rendered before it is put in its figure.
    const arrival = new ResizeObserver(() => {
      const figure = el.closest(".gw-figure");
      if (!figure) return;
      arrival.disconnect();
      equip(figure, el, model, life.signal);
    });
    el.classList.add("gw-tools");
    // JupyterLab would take the arrow keys, to move between cells.
    el.dataset.lmSuppressShortcuts = "true";
    arrival.observe(el);
    return () => (arrival.disconnect(), life.abort());
  },
};
