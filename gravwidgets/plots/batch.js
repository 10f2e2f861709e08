// Hands out the changes of one repaint, which _batch.py sends as one message.

async function revived(model, state) {
  const entries = Object.entries(state).map(async ([name, value]) => {
    const revive = model.constructor.serializers?.[name]?.deserialize;
    return [name, revive ? await revive(value, model.widget_manager) : value];
  });
  return Object.fromEntries(await Promise.all(entries));
}

function setState(model, state) {
  const sameImage = state.image && state.image === model.get("image");
  model.set_state(state);
  // A page that missed two repaints holds the right image, and has drawn its old pixels.
  if (sameImage) model.trigger("change:image");
}

// The changes take their turn among each widget's own messages.
async function handOut(manager, changes) {
  const models = await Promise.all(changes.map(([id]) => manager.get_model(id)));
  const done = Promise.all(models.map((model) => model.state_change))
    .then(() => Promise.all(models.map((model, k) => revived(model, changes[k][1]))))
    .then((states) => models.forEach((model, k) => setState(model, states[k])))
    .catch(console.error);
  for (const model of models) model.state_change = done;
}

// It outlives the figure's view, since the kernel is never told that a view has gone.
function listenForBatches(channel) {
  // Where a host's widgets work in another way, the kernel goes on sending changes one by one.
  if (channel.takesBatches || !channel.set_state || !channel.state_change) return;
  channel.takesBatches = true;
  channel.on("msg:custom", ({ batch }, buffers) => {
    const asView = (buffer) => (ArrayBuffer.isView(buffer) ? buffer : new DataView(buffer));
    const withBuffers = (_, value) => (value?.$buffer === undefined ? value : asView(buffers[value.$buffer]));
    if (batch) handOut(channel.widget_manager, JSON.parse(batch, withBuffers));
  });
  channel.send({ ask: "batches" });
}
