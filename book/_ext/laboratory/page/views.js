// The five pictures, each from what is known so far.

/** @typedef {(name: Name, value: number) => void} Change */
/** A curve of the formula, for comparison. @typedef {{ r: number, counted: number[] }} Companion */

/** @param {number} value */
const fixed = (value, places = 3) => (isNaN(value) ? "…" : value.toFixed(places));

/** @type {(values: number[]) => Point[]} */
const bySteps = (values) => values.map((value, i) => [i + 1, value]);

/** @param {Results} results @param {Change} change @param {Companion[]} companions @returns {Plot | undefined} */
function magicPlot(results, change, companions) {
  const [{ t, tau }, { haar, period, counted, full }] = [results.settings, results];
  if (!period || !counted.length) return;
  const [steps, runs, top] = [results.steps(), results.runs, 1.22 * Math.max(haar, ...counted)];
  /** @type {[string, number, number][]} */
  const regimes = [
    ["ramp", 0, period.ramp],
    ["plateau", period.ramp, period.rise],
    ["final rise", period.rise, t],
  ];
  const spots = steps.map((step) => ({
    at: /** @type {Point} */ ([step.tau, step.runs ? step.magic : step.counted]),
    words: `τ = ${step.tau}: simulated ${fixed(step.magic)} ± ${fixed(step.stderr)}, formula ${fixed(step.counted)}`,
    choose: () => change("tau", step.tau),
  }));
  const marks = (/** @type {Chart} */ chart) => {
    const bands = regimes.map(([name, from, to], i) => {
      const [[left, high], [right, low]] = [
        chart.place([from + 0.5, top]),
        chart.place([to + 0.5, 0]),
      ];
      const band = `<rect class="regime${i}" x="${left}" y="${high}" width="${right - left}" height="${low - high}"/>`;
      if (from === to || (i < 2 && right - left < 45)) return band;
      return (
        band +
        chart.text(
          i < 2 ? "name" : "name end",
          [i < 2 ? (from + to + 1) / 2 : t + 0.4, top],
          name,
          13,
        )
      );
    });
    const label = (/** @type {Companion} */ { r, counted }) =>
      chart.text("", [0.62 * t, counted[Math.floor(0.62 * t)]], `r = ${r}`, -8);
    return [
      ...bands.reverse(),
      chart.lines("haar", [
        [
          [0.5, haar],
          [t + 0.5, haar],
        ],
      ]),
      chart.text("start", [0.6, haar], "Haar value", 14),
      chart.lines(
        "companion",
        companions.map((other) => bySteps(other.counted)),
      ),
      ...(companions.length ? [...companions, { r: period.r, counted }].map(label) : []),
      full
        ? chart.lines("now", [
            [
              [tau, 0],
              [tau, top / 1.13],
            ],
          ])
        : "",
      ...runs
        .slice(0, runs.length > 1 ? 100 : 0)
        .map((run) => chart.lines("run", [bySteps(run.map((one) => one.value))])),
      chart.lines("formula", [bySteps(counted)]),
      chart.lines(
        "bar",
        steps.map(({ tau, magic, stderr }) => [
          [tau, magic - stderr],
          [tau, magic + stderr],
        ]),
      ),
      chart.dots("mean", bySteps(steps.map((step) => step.magic))),
    ].join("");
  };
  const words = full ? spots[tau - 1].words : spots[t - 1].words;
  return { across: [0.5, t + 0.5], up: [0, top], label: "step τ", marks, spots, words };
}

/** @param {Results} results @param {Change} change @returns {Plot | undefined} */
function successPlot({ success, settings, depths }, change) {
  if (success[settings.t] === undefined) return;
  const points = bySteps(Array.from({ length: depths }, (_, i) => success[i + 1] ?? NaN));
  const spots = points.map((at) => ({
    at,
    words: `t = ${at[0]}: ${fixed(at[1], 4)}`,
    choose: () => change("t", at[0]),
  }));
  const marks = (/** @type {Chart} */ chart) =>
    chart.lines("chance", [points]) + chart.dots("chosen", [points[settings.t - 1]]);
  const up = /** @type {Point} */ ([0, Math.max(0.5, ...success.flat()) > 0.5 + 1e-9 ? 1 : 0.5]);
  return {
    across: [0, depths + 0.5],
    up,
    label: "number of steps t",
    marks,
    spots,
    words: spots[settings.t - 1].words,
  };
}

/** @param {Results} results @returns {Plot | undefined} */
function amplitudePlot({ state, stateStep }) {
  if (!state) return;
  const { amplitudes, count } = state;
  const edge = Math.max(
    1.3,
    ...amplitudes.map(([, x, y]) => 1.08 * Math.max(Math.abs(x), Math.abs(y))),
  );
  const spots = amplitudes
    .map(([control, x, y]) => ({
      at: /** @type {Point} */ ([x, y]),
      words: `control ${control}: (${fixed(x, 2)} ${y < 0 ? "−" : "+"} ${fixed(Math.abs(y), 2)}i)/√${count}`,
    }))
    .sort((one, other) => Math.atan2(...other.at) - Math.atan2(...one.at));
  const marks = (/** @type {Chart} */ chart) => {
    const circle = Array.from({ length: 61 }, (_, i) => (i * Math.PI) / 30);
    const apart = new Set(
      amplitudes.map(([, x, y]) => `${Math.round(50 * x)} ${Math.round(50 * y)}`),
    ).size;
    const size = apart > 600 ? "many" : apart > 40 ? "some" : "few";
    const beside = (/** @type {number} */ control) =>
      chart.dots(
        `control${control} ${size}`,
        amplitudes.filter(([c]) => c === control).map(([, x, y]) => [x, y]),
      );
    return (
      chart.lines("haar", [circle.map((angle) => [Math.cos(angle), Math.sin(angle)])]) +
      beside(0) +
      beside(1)
    );
  };
  const words = `${amplitudes.length < count ? "a sample of" : "all"} ${count}, at τ = ${stateStep}`;
  return {
    across: [-edge, edge],
    up: [-edge, edge],
    label: "real part",
    square: true,
    marks,
    spots,
    words,
  };
}

/** @param {Results} results @returns {Plot | undefined} */
function weightPlot({ state, period, stateStep }) {
  if (!state || !period) return;
  const [{ weights }, { r }] = [state, period];
  const spots = weights.map((weight, i) => {
    const [first, last] = [
      Math.ceil((i * r) / weights.length),
      Math.ceil(((i + 1) * r) / weights.length) - 1,
    ];
    const words = `s = ${first}${last > first ? ` to ${last}` : ""}: weight ${fixed(weight, 4)}`;
    return { at: /** @type {Point} */ ([first / r, weight]), words };
  });
  const marks = (/** @type {Chart} */ chart) =>
    chart.lines(
      `weight ${r > 60 ? "many" : ""}`,
      spots.filter(({ at }) => at[1] > 1e-6).map(({ at }) => [[at[0], 0], at]),
    );
  const words = `after measurement ${stateStep}${weights.length < r ? `, in ${weights.length} ranges` : ""}`;
  const up = /** @type {Point} */ ([0, Math.min(1, 1.15 * Math.max(...weights))]);
  return { across: [-0.03, 1], up, label: "eigenphase s/r", marks, spots, words };
}

/** @param {Results} results @returns {Plot | undefined} */
function readingPlot({ state }) {
  if (!state) return;
  const { nearby, reading } = state;
  const tick = (/** @type {number} */ x) => (x ? `j${x < 0 ? "−" : "+"}${Math.abs(x)}` : "j");
  const spots = nearby.map(({ j, chance, succeeds }) => ({
    at: /** @type {Point} */ ([j - reading, chance]),
    words: `${tick(j - reading)} ${succeeds ? "succeeds" : "fails"}, chance ${chance < 1e-20 ? 0 : chance.toPrecision(2)}`,
  }));
  const own = spots[nearby.findIndex(({ j }) => j === reading)];
  const marks = (/** @type {Chart} */ chart) =>
    spots
      .map(({ at }, i) => chart.lines(nearby[i].succeeds ? "good" : "bad", [[[at[0], 0], at]]))
      .join("") + chart.dots("chosen", [own.at]);
  const up = /** @type {Point} */ ([0, 1.15 * Math.max(...nearby.map(({ chance }) => chance))]);
  return {
    across: [-8.9, 8.9],
    up,
    label: "readings near this run's j",
    tick,
    marks,
    spots,
    words: own.words,
  };
}
