// Puts a laboratory together. The compact form is the magic alone, and leaves the address alone.

const FIRST_FIGURE = { address: "#N=18923&a=2", N: 18923, t: 31, bases: [3575, 890, 2] };

/** @type {(look: string, words: string) => string} */
const key = (look, words) => `<span class="lab-key lab-key-${look}">${words}</span>`;

/** @param {Results} results */
function summaryOf({ settings: { N, a, t, runs }, period, success, seeds, magic }) {
  const done = seeds.filter((seed) => magic.get(seed)?.length === t).length;
  const progress = done < runs ? `on run ${done + 1}/${runs}` : `${runs} run${runs > 1 ? "s" : ""}`;
  const chance = fixed(success[t] ?? NaN, 4);
  return `N = ${N}, a = ${a}, period r = ${period?.r ?? "…"}, t = ${t}; chance of success ${chance}; ${progress}`;
}

/** The formula for the first figure's three periods. @param {() => void} tell */
function companionCurves(tell) {
  const { N, t, bases } = FIRST_FIGURE;
  const curves = /** @type {Companion[]} */ ([]);
  const next = () => channel.ask({ job: "theory", N, a: bases[curves.length], t, depths: 0 });
  let r = 0;
  const channel = new Channel((answer) => {
    if (answer.kind === "period") r = answer.r;
    if (answer.kind !== "formula") return;
    if (curves.push({ r, counted: answer.counted }) < bases.length) next();
    tell();
  }, tell);
  next();
  return curves;
}

/** @param {HTMLElement} lab */
function openLaboratory(lab) {
  const full = lab.classList.contains("lab-full");
  const part = (/** @type {string} */ name) => append(lab, "div", { className: `lab-${name}` });
  const [presets, controls, buttons] = ["presets", "controls", "buttons"].map(part);
  const error = append(lab, "p", { className: "lab-error", role: "alert" });
  const summary = append(lab, "p", { className: "lab-summary" });
  const views = part("views");
  const fold = append(lab, "details", { innerHTML: "<summary>The numbers</summary>" });
  const table = append(fold, "table", { className: "lab-values" });

  let waiting = false;
  const redraw = () => {
    // A hidden tab gets no frames, and a slow machine should not spend all its time drawing.
    if (!waiting)
      setTimeout(paint, results.busy && results.counted.length && results.runs.length ? 60 : 0);
    waiting = true;
  };
  const fail = () =>
    say(error, "The computation stopped, perhaps for want of memory. Try a smaller N.");
  const results = new Results(settingsAt(full ? "" : FIRST_FIGURE.address), full, redraw, fail);
  const companions = full ? [] : companionCurves(redraw);

  /** Show the settings that `make` gives, or else what is wrong with them. @param {() => Settings} make */
  function attempt(make, remember = true) {
    try {
      results.follow(make());
    } catch (fault) {
      if (!(fault instanceof RangeError)) throw fault;
      say(error, fault.message);
      return false;
    }
    say(error, "");
    rows.forEach((show) => show(results.settings));
    if (full && remember) keepInAddress(addressOf(results.settings));
    lab.ariaBusy = "true";
    redraw();
    return true;
  }
  /** @type {(name: Name, value: string | number) => boolean} */
  const change = (name, value) => attempt(() => changed(results.settings, name, `${value}`));
  const names = /** @type {const} */ (["N", "a", "t", "tau"]).slice(0, full ? 4 : 2);
  const rows = names.map((name) => addControl(controls, name, change));

  const add = (/** @type {number} */ count) => () => {
    const { seed, runs } = results.settings;
    attempt(() => ({
      ...results.settings,
      seed: (seed + count) % LAST_SEED,
      runs: Math.min(runs + count, MOST_RUNS),
    }));
  };
  addButton(buttons, "Random base", () => {
    const { N } = results.settings;
    let a = N;
    while (commonFactor(a, N) > 1) a = 2 + Math.floor(Math.random() * (N - 2));
    change("a", a);
  });
  addButton(buttons, "Another run", add(1));
  const onward = full ? undefined : append(buttons, "a", { textContent: "Open in the laboratory" });
  if (full) {
    addButton(buttons, "A hundred runs", add(100));
    addPlayButton(buttons, "τ", controls, (first) => {
      const { tau, t } = results.settings;
      if (!first && results.stateStep !== tau) return true; // a large state is still on its way
      return change("tau", (tau % t) + 1) && results.settings.tau < t;
    });
    addButton(buttons, "Save CSV", () => saveTable(results));
    addFullScreenButton(buttons, lab);
  }
  const choices = (full ? PRESETS : []).map(([textContent, href, words]) => {
    return { link: append(presets, "a", { textContent, href }), words, settings: settingsAt(href) };
  });
  const point = append(presets, "p");

  const magic = new Chart(
    views,
    "magic",
    "Magic, in nats",
    key("mean", "simulated") + key("formula", "formula"),
  );
  const others = full && {
    success: new Chart(views, "success", "Chance of success"),
    amplitudes: new Chart(
      views,
      "amplitudes",
      "Amplitudes",
      key("mean", "control 0") + key("one", "1"),
    ),
    weights: new Chart(views, "weights", "Weights of the eigenphases"),
    readings: new Chart(views, "readings", "Readings", key("good", "succeed") + key("bad", "fail")),
    story: append(views, "dl", { className: "lab-story" }),
  };

  /** @type {Snapshot | undefined | null} */
  let drawn = null;
  function paint() {
    waiting = false;
    const { N, a, t } = results.settings;
    const beside =
      N === FIRST_FIGURE.N ? companions.filter(({ r }) => r !== results.period?.r) : [];
    magic.show(magicPlot(results, change, beside));
    if (others) others.success.show(successPlot(results, change));
    if (others && drawn !== results.state) {
      drawn = results.state;
      others.amplitudes.show(amplitudePlot(results));
      others.weights.show(weightPlot(results));
      others.readings.show(readingPlot(results));
      others.story.classList.toggle("lab-stale", !drawn);
      if (drawn) others.story.innerHTML = readingMarkup(results);
    }
    const chosen = choices.find(({ settings: s }) => s.N === N && s.a === a && s.t === t);
    for (const { link } of choices) link.ariaCurrent = link === chosen?.link ? "true" : null;
    say(
      point,
      chosen?.words ?? (full ? "Start from one of these, or choose your own N, a and t." : ""),
    );
    if (onward) onward.href = `${lab.dataset.book}laboratory.html${addressOf(results.settings)}`;
    say(summary, summaryOf(results));
    table.innerHTML = tableMarkup(results);
    lab.ariaBusy = `${results.busy}`;
  }

  attempt(() => results.settings, false);
  // An address without settings is that of a section, or of the figure.
  const obey = () => /^$|=/.test(location.hash) && attempt(() => settingsAt(location.hash), false);
  if (full) obey();
  if (full) addEventListener("hashchange", obey);
}

for (const lab of all(document, ".lab")) openLaboratory(lab);
