// The scenario editor. What it has no field for, such as routines, stays as it is.

import { $, call, fill, showingProblems } from "./api.js";

const items = (text) => text.split(",").map((item) => item.trim()).filter(Boolean);

function goals(text) {
  return Object.fromEntries(
    items(text).map((item) => {
      const [, activity, minutes] = item.match(/^(.+?)\s*:\s*(\d*\.?\d+)\s*(?:m|mins?|minutes?)?$/i) ?? [];
      if (!activity) throw new Error(`Write the goal "${item}" as an activity and its minutes: walking: 20`);
      if (!(minutes > 0)) throw new Error(`The goal for ${activity} must be over 0 minutes. For no goal, leave it out.`);
      return [activity, Number(minutes)];
    }),
  );
}

export async function editScenarios(onChange) {
  const plans = new WeakMap();
  const path = (name) => `/scenarios/${encodeURIComponent(name)}`;
  let scenarios = {};

  function addContext(name = "", plan = { activities: [], goals: {} }) {
    const group = $("context").content.firstElementChild.cloneNode(true);
    const fields = group.elements;
    fields.context.value = name;
    fields.activities.value = plan.activities.join(", ");
    fields.goals.value = Object.entries(plan.goals).map((goal) => goal.join(": ")).join(", ");
    fields.private.checked = plan.private;
    group.querySelector("button").onclick = () => group.remove();
    plans.set(group, plan);
    $("contexts").append(group);
  }

  function readContext(group) {
    const fields = group.elements;
    const edits = { activities: items(fields.activities.value), goals: goals(fields.goals.value) };
    return [fields.context.value.trim(), { ...plans.get(group), ...edits, private: fields.private.checked }];
  }

  function open() {
    const name = ($("scenario-name").value = $("edited").value);
    $("delete-scenario").hidden = !name;
    $("saved").textContent = "";
    $("contexts").replaceChildren();
    if (name) Object.entries(scenarios[name].contexts).forEach((entry) => addContext(...entry));
    else addContext();
  }

  async function load(chosen) {
    scenarios = await call("GET", "/scenarios");
    fill($("edited"), [["A new scenario", ""], ...Object.keys(scenarios).map((name) => [name, name])], chosen);
    open();
    await onChange(Object.keys(scenarios));
  }

  $("edited").onchange = open;
  $("add-context").onclick = () => addContext();
  $("editor").onsubmit = showingProblems(async () => {
    const name = $("scenario-name").value.trim();
    if (name !== $("edited").value && Object.hasOwn(scenarios, name)) {
      throw new Error(`There is a scenario named ${name} already. Choose another name, or edit that one.`);
    }
    if (!/[^./]/.test(name)) throw new Error("Give the scenario a name with a letter or a digit in it.");
    const entries = [...$("contexts").children].map(readContext);
    if (entries.some(([context]) => !context)) throw new Error("Give every context a name, or remove it.");
    const twice = entries.find(([context], place) => entries.findIndex(([other]) => other === context) < place);
    if (twice) throw new Error(`Two contexts are named ${twice[0]}. Rename one, or remove it.`);
    const contexts = Object.fromEntries(entries);
    await call("PUT", path(name), { ...scenarios[$("edited").value], contexts });
    await load(name);
    $("saved").textContent = `Saved ${name}.`;
  });
  $("delete-scenario").onclick = showingProblems(async () => {
    if (!confirm(`Delete the scenario ${$("edited").value}? This cannot be undone.`)) return;
    await call("DELETE", path($("edited").value));
    await load("");
  });
  await load("");
}
