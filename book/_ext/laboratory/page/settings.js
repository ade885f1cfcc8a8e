// What the reader has chosen, and the sentences for what cannot be chosen.

/** The runs shown have the seeds up to `seed`. @typedef {Instance & Record<"tau" | "seed" | "runs", number>} Settings */
/** @typedef {keyof Settings} Name */

const NAMES = /** @type {Name[]} */ (["N", "a", "t", "tau", "seed", "runs"]);
const [LARGEST_N, MOST_STEPS, MOST_RUNS, LAST_SEED] = [2 ** 20, 48, 1000, 2 ** 31 - 1];

/** @type {(x: number, y: number) => number} */
const commonFactor = (x, y) => (y ? commonFactor(y, x % y) : x);

/** @param {number} N */
const registerBits = (N) => 32 - Math.clz32(N - 1);

/** @param {number} N */
const fullDepth = (N) => 2 * registerBits(N) + 1;

/** The first base of N from a on, going round by `step`. @param {number} N @param {number} a */
function baseFrom(N, a, step = 1) {
  while (commonFactor(a, N) > 1) a = (a + step + N) % N;
  return a;
}

/** @param {string} name @param {string} text @param {number} least @param {number} most */
function wholeNumber(name, text, least, most) {
  const plain = text
    .normalize("NFKC")
    .trim()
    .replace(/[ ,_](?=\d{3}(\D|$))/g, "");
  const [quoted, range] = [text.slice(0, 30), `Give an integer from ${least} to ${most}.`];
  if (!/^[+-]?\d+(\.0*)?$/.test(plain)) {
    throw new RangeError(`${name} = “${quoted}” is not a whole number. ${range}`);
  }
  if (Number(plain) < least || Number(plain) > most) {
    throw new RangeError(`${name} = ${quoted} is out of range. ${range}`);
  }
  return Number(plain);
}

/** Settings from texts, any of which may be missing. @param {Partial<Record<Name, string>>} texts @returns {Settings} */
function parseSettings(texts) {
  /** @type {(name: Name, otherwise: number, least: number, most: number) => number} */
  const read = (name, otherwise, least, most) =>
    wholeNumber(name === "tau" ? "τ" : name, texts[name] ?? `${otherwise}`, least, most);
  const N = read("N", 3233, 3, LARGEST_N);
  const a = read("a", baseFrom(N, texts.N ? 2 : 3), 1, N - 1);
  if (commonFactor(a, N) > 1) {
    throw new RangeError(
      `a = ${a} shares the factor ${commonFactor(a, N)} with N = ${N}, so it has no period. ` +
        `Try a = ${baseFrom(N, a)}.`,
    );
  }
  const t = read("t", fullDepth(N), 1, MOST_STEPS);
  const tau = read("tau", Math.min(t, registerBits(N) >> 1), 1, t);
  return { N, a, t, tau, seed: read("seed", 1, 0, LAST_SEED), runs: read("runs", 1, 1, MOST_RUNS) };
}

/** The settings after one is changed. The others stay as far as they can. @param {Settings} old @param {Name} name @param {string} text */
function changed(old, name, text) {
  const next = { ...old, runs: name === "tau" ? old.runs : 1 };
  if (name === "N") {
    const N = wholeNumber("N", text, 3, LARGEST_N);
    next.a = baseFrom(N, old.a < N ? old.a : 2);
    if (old.t === fullDepth(old.N)) next.t = fullDepth(N);
  }
  if (name === "t") next.t = wholeNumber("t", text, 1, MOST_STEPS);
  if (old.tau === old.t || old.tau > next.t) next.tau = next.t;
  const texts = Object.fromEntries(NAMES.map((key) => [key, `${next[key]}`]));
  return parseSettings({ ...texts, [name]: text });
}

/** @param {Settings} settings */
function addressOf(settings) {
  const names = NAMES.filter((name) => name !== "runs" || settings.runs > 1);
  return `#${names.map((name) => `${name}=${settings[name]}`).join("&")}`;
}

/** @param {string} hash */
function settingsAt(hash) {
  const pairs = [...new URLSearchParams(hash.slice(1))].filter(([, text]) => text);
  return parseSettings(Object.fromEntries(pairs));
}

/** A name, an address, and the point that it makes. */
const PRESETS = [
  [
    "Three regimes",
    "#N=18923&a=2&tau=15",
    "The period is 4 × 259. Its odd part sets the height of the plateau, and its two factors of 2 make the last two steps rise.",
  ],
  [
    "Almost random",
    "#N=18923&a=3&tau=31",
    "The longest period of 18923 ends within 0.3 nats of a random state.",
  ],
  [
    "No magic",
    "#N=15&a=4&tau=9&seed=2",
    "With the period 2 there is no magic at any step, and still half the runs factor 15.",
  ],
  [
    "Magic without success",
    "#N=18923&a=2&t=12&tau=12",
    "Twelve steps reach all the magic of 31, and almost no run finds the period.",
  ],
  [
    "Runs differ",
    "#N=21&a=2&tau=11&seed=100&runs=100",
    "A few phases cannot pass for random ones: the runs scatter, and their mean strays from the formula.",
  ],
];
