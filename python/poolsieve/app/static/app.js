"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const say = (text) => { one("#busy").textContent = text; };
const STOPPED = "poolsieve does not answer. If it was closed, start it again: your runs are safe.";

// A form is sent once, however often its button is pressed.
function guardForms() {
  let sending = false;
  addEventListener("pageshow", () => { sending = false; say(""); });
  for (const form of all("form[method=post]")) {
    form.addEventListener("submit", (event) => {
      const files = all("input[type=file]", form).flatMap((input) => [...input.files]);
      const most = Number(form.dataset.mostBytes);
      if (files.reduce((sum, file) => sum + file.size, 0) > most) {
        event.preventDefault();
        form.reset();
        say(`That is too large. Files can be up to ${most >> 20} MB in all.`);
      } else if (sending) {
        event.preventDefault();
      } else {
        sending = true;
        setTimeout(() => sending && say("Working\u2026"), 300);
      }
    });
  }
}

function takeDrops() {
  const send = (input, files) => { input.files = files; input.form.requestSubmit(); };
  for (const zone of all(".drop")) {
    const input = one("input", zone);
    input.addEventListener("change", () => input.files.length && input.form.requestSubmit());
    // A file that came before a choice which the form needs is sent once that is made.
    for (const choice of all("input[type=radio]", input.form)) {
      choice.addEventListener("change", () => input.files.length && input.form.requestSubmit());
    }
    zone.addEventListener("dragover", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  }
  // A file that misses its place would otherwise replace the page.
  const isOwn = (event) => event.target.matches("input[type=file]");
  addEventListener("dragover", (event) => { if (!isOwn(event)) event.preventDefault(); });
  addEventListener("drop", (event) => {
    if (isOwn(event) || !event.dataTransfer.files.length) return;
    event.preventDefault();
    const open = all(".drop").filter((zone) => !zone.closest("details:not([open])"));
    const zone = event.target.closest(".drop") ?? (open.length === 1 ? open[0] : null);
    if (zone) send(one("input", zone), event.dataTransfer.files);
    else say("That file was not used. Drop it on one of the dashed boxes.");
  });
}

async function watch(bar) {
  try {
    const job = await (await fetch(bar.dataset.watch)).json();
    if (!job.running) return location.replace(location.pathname);
    bar.value = job.percent;
    one("#percent").textContent = `${job.percent}%`;
    setTimeout(watch, 400, bar);
  } catch {
    say(STOPPED);
  }
}

// The wells of a plate map are drawn in the order of its figure's pools.
function light(pools) {
  for (const figure of all("figure[data-pools]")) {
    const wells = all("svg.plate > g", figure);
    figure.classList.toggle("dimmed", pools.length > 0);
    JSON.parse(figure.dataset.pools).forEach((pool, at) => {
      wells[at].classList.toggle("lit", pools.includes(pool));
    });
  }
}

function chooseSamples(form) {
  let latest = 0;
  async function show(query) {
    const turn = ++latest;
    try {
      const reply = await fetch(`${form.action}?${new URLSearchParams(query)}`);
      if (!reply.ok) throw new Error(reply.statusText);
      const part = await reply.text();
      if (turn !== latest) return;
      one("#sample").innerHTML = part; // Our own template, in which every id is escaped.
      const chosen = one("#sample .chosen");
      light(JSON.parse(chosen.dataset.lit));
      const maps = all("figure:has(.lit)");
      const own = maps.find((map) => map.dataset.pathogen === chosen.dataset.pathogen);
      (own ?? chosen).scrollIntoView({ block: "nearest" });
    } catch {
      say(STOPPED);
    }
  }
  const press = (place) => {
    for (const button of all("[data-place]")) {
      button.setAttribute("aria-pressed", button.dataset.place === place);
    }
  };
  one("#calls")?.addEventListener("click", (event) => {
    const button = one("[data-place]", event.target.closest("tr") ?? form);
    if (!button) return;
    const again = button.getAttribute("aria-pressed") === "true";
    press(again ? null : button.dataset.place);
    if (!again) return show({ place: button.dataset.place });
    latest++;
    one("#sample").replaceChildren();
    light([]);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    press(null);
    one("#find-id").select();
    show({ id: one("#find-id").value });
  });
}

function addTarget() {
  const body = one("#targets");
  const row = body.appendChild(body.rows[0].cloneNode(true));
  for (const input of all("input", row)) {
    input.value = "";
    input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/\d+/, body.rows.length));
  }
  one("input", row).focus();
}

// The eyes are on the tubes, so a wrong one must be heard.
function buzz() {
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { type: "square", frequency: 180 });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.5);
}

guardForms();
takeDrops();
all("progress[data-watch]").forEach(watch);
all("#find").forEach(chooseSamples);
one("#add-target")?.addEventListener("click", addTarget);
one("#error[tabindex]")?.focus();
if (one("#error.loud")) buzz();
// A key that is held down must not run through the samples.
one("#barcode")?.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
});
for (const link of all("a[data-opens]")) {
  link.addEventListener("click", () => { one(link.hash).open = true; });
}
