// The circuit, as in shorlib/circuit.py: the register has one amplitude for each power of a.
// N is at most 2^20 and t at most 48, so products modulo N and readings are exact in doubles.

/** @typedef {{ indices: Int32Array, re: Float64Array, im: Float64Array, qubits: number }} State */

/** @type {(x: number, y: number) => number} */
const gcd = (x, y) => (y ? gcd(y, x % y) : x);

/** The number of bits that the numbers below N need. @param {number} N */
const bitsBelow = (N) => 32 - Math.clz32(N - 1);

/** @param {number} base @param {number} exponent @param {number} modulus */
function power(base, exponent, modulus) {
  let result = 1 % modulus;
  for (; exponent; exponent >>= 1, base = (base * base) % modulus) {
    if (exponent & 1) result = (result * base) % modulus;
  }
  return result;
}

/** The powers 1, a, a², … modulo N until they repeat. @param {number} N @param {number} a */
function orbit(N, a) {
  const powers = [1];
  for (let y = a % N; y !== 1; y = (y * a) % N) powers.push(y);
  return Int32Array.from(powers);
}

/** Random numbers from 0 to 1: a counter, scrambled by MurmurHash3's finaliser. @param {number} seed */
function generator(seed) {
  /** @param {number} x */
  const scrambled = (x) => {
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (x ^ (x >>> 16)) >>> 0;
  };
  let counter = scrambled(seed);
  return () => scrambled((counter = (counter + 0x9e3779b9) | 0)) / 2 ** 32;
}

/**
 * A run's outcomes, m₁ first. They come as if s were drawn first and s/r then estimated.
 * @param {number} r @param {number} t @param {() => number} random
 */
function drawOutcomes(r, t, random) {
  const s = Math.floor(random() * r);
  let reading = 0;
  return Array.from({ length: t }, (_, done) => {
    const turns = ((s * power(2, t - done - 1, r)) % r) / r - reading / 2 ** (done + 1);
    const outcome = Number(random() < Math.sin(Math.PI * turns) ** 2);
    reading += outcome * 2 ** done;
    return outcome;
  });
}

/** @param {number[]} outcomes */
const readingOf = (outcomes) => outcomes.reduce((sum, m, place) => sum + m * 2 ** place, 0);

/**
 * For each step in turn, a function that gives ψ(τ). It is good until the next is asked for.
 * @param {number} N @param {Int32Array} powers @param {number[]} outcomes
 * @returns {Generator<() => State>}
 */
function* replay(N, powers, outcomes) {
  const [r, t, n] = [powers.length, outcomes.length, bitsBelow(N)];
  // The first half is the register beside the control's 0, and the second that beside its 1.
  const [re, im] = [new Float64Array(2 * r), new Float64Array(2 * r)];
  re[0] = Math.SQRT1_2;
  for (let tau = 1; tau <= t; tau++) {
    const angle = (-2 * Math.PI * readingOf(outcomes.slice(0, tau - 1))) / 2 ** tau;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let from = 0, to = r + power(2, t - tau, r); from < r; from++, to++) {
      if (to === 2 * r) to = r;
      re[to] = cos * re[from] - sin * im[from];
      im[to] = sin * re[from] + cos * im[from];
    }
    yield () => {
      const kept = [];
      // An amplitude below 1e-15 has cancelled.
      for (let i = 0; i < 2 * r; i++) if (re[i] ** 2 + im[i] ** 2 > 1e-30) kept.push(i);
      const places = Int32Array.from(kept);
      const pick = (/** @type {Float64Array} */ part) =>
        new Float64Array(places).map((i) => part[i]);
      const indices = places.map((i) => (i < r ? powers[i] : powers[i - r] + 2 ** n));
      return { indices, re: pick(re), im: pick(im), qubits: n + 1 };
    };
    const sign = outcomes[tau - 1] ? -1 : 1;
    let weight = 0;
    for (let i = 0; i < r; i++) {
      re[i] += sign * re[r + i];
      im[i] += sign * im[r + i];
      weight += re[i] ** 2 + im[i] ** 2;
    }
    const scale = (2 * weight) ** -0.5;
    for (let i = 0; i < r; i++) {
      re[i] *= scale;
      im[i] *= scale;
    }
  }
}

/**
 * The weight of each eigenphase s/r after measurement τ: the peak F_τ of the book's readings.
 * @param {number} r @param {number[]} outcomes @param {number} tau
 */
function eigenphaseWeights(r, outcomes, tau) {
  const [T, j] = [2 ** tau, readingOf(outcomes.slice(0, tau))];
  const stride = power(2, outcomes.length - tau, r);
  const weights = new Float64Array(r).map((_, s) => {
    const c = (s * stride) % r;
    let delta = c / r - j / T;
    // Beside the peak the difference would lose its digits.
    if (Math.abs(delta - Math.round(delta)) < 1e-4) {
      const whole = BigInt(c - r * Math.round(delta)) * BigInt(T) - BigInt(j) * BigInt(r);
      delta = Number(whole) / r / T;
    }
    const above = Math.sin((Math.PI * ((c * (T % r)) % r)) / r);
    return delta ? (above / T / Math.sin(Math.PI * delta)) ** 2 : 1;
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}
