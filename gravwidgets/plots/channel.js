// The model through which a script talks to the kernel. PageScript in widgets.py says why.
const channelOf = (script) => script.widget_manager.get_model(script.get("channel").replace("IPY_MODEL_", ""));
