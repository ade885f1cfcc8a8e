// The paper's formula, as in shorlib/theory.py, and M₂ itself, as in shorlib/magic/estimate.py.
// The book's appendix on computing magic explains the method, and the trap that it avoids.

/** The Walsh–Hadamard transform, in place, two bits at a pass. @param {Float64Array} f */
function transform(f) {
  let h = 1;
  for (; 4 * h <= f.length; h *= 4) {
    for (let start = 0; start < f.length; start += 4 * h) {
      for (let i = start; i < start + h; i++) {
        const a = f[i] + f[i + h],
          b = f[i] - f[i + h];
        const c = f[i + 2 * h] + f[i + 3 * h],
          d = f[i + 2 * h] - f[i + 3 * h];
        f[i] = a + c;
        f[i + h] = b + d;
        f[i + 2 * h] = a - c;
        f[i + 3 * h] = b - d;
      }
    }
  }
  for (let i = 0; h < f.length && i < h; i++) {
    const other = f[i + h];
    f[i + h] = f[i] - other;
    f[i] += other;
  }
}

/** The mean fourth power of the transform, which it leaves in f. @param {Float64Array} f */
function fourthMoment(f) {
  transform(f);
  let sum = 0;
  for (let z = 0; z < f.length; z++) sum += f[z] * f[z] * (f[z] * f[z]);
  return sum / f.length;
}

/**
 * M₂ by the formula at each step, with Λ counted.
 * @param {number} N @param {Int32Array} powers @param {number} t
 */
function formula(N, powers, t) {
  const [r, n] = [powers.length, bitsBelow(N)];
  const marks = new Float64Array(2 ** (n + 1));
  let settled = NaN; // the plateau's steps share one support
  return Array.from({ length: t }, (_, done) => {
    const stride = power(2, t - done - 1, r);
    const cycle = r / gcd(r, stride); // the period of this step's multiplier
    const plateau = cycle % 2 === 1 && done >= bitsBelow(cycle);
    if (plateau && !isNaN(settled)) return settled;
    const D = plateau ? cycle : Math.min(2 ** (done + 1), cycle << (cycle % 2));
    marks.fill(0);
    for (let j = 0; j < D; j++) marks[powers[(j * stride) % r] + (plateau ? 0 : (j % 2) << n)] = 1;
    // The moment counts all closed quadruples: Λ + 3D² − 2D.
    const value = D > 2 ? Math.log(D ** 4 / (4 * fourthMoment(marks) - 6 * D * D + 3 * D)) : 0;
    if (plateau) settled = value;
    return value;
  });
}

/** The rows of the matrix H(x, y), whose squares add up to exp(−M₂). */
class Rows {
  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.size = 2 ** state.qubits;
    this.places = new Int32Array(this.size).fill(-1);
    state.indices.forEach((b, place) => (this.places[b] = place));
    this.row = new Float64Array(this.size);
    this.strings = new Int32Array(state.indices.length);
    this.values = new Float64Array(state.indices.length);
  }

  /** About how many additions a row with so many terms takes, by the cheaper way. @param {number} terms */
  cost(terms) {
    return 4 * this.strings.length + Math.min(8 * terms ** 2, this.size * this.state.qubits);
  }

  /**
   * The part w(x) of the shift x. Each entry of its row goes to `visit`, if there is one.
   * @param {number} x @param {(y: number, H: number) => void} [visit]
   */
  part(x, visit) {
    const { places, row, strings, values, size } = this;
    const { indices, re, im, qubits } = this.state;
    let terms = 0,
      sum = 0;
    // The real plus the imaginary part of ψ*(b) ψ(b ⊕ x) has a transform of the same size.
    for (let i = 0; i < indices.length; i++) {
      const k = places[indices[i] ^ x];
      if (k < 0) continue;
      strings[terms] = indices[i];
      values[terms++] = re[i] * (re[k] + im[k]) + im[i] * (im[k] - re[k]);
    }
    if (8 * terms ** 2 < size * qubits) {
      for (let i = 0; i < terms; i++) {
        for (let k = 0; k < terms; k++) row[strings[i] ^ strings[k]] += values[i] * values[k];
      }
      for (let i = 0; i < terms; i++) {
        for (let k = i; k < terms; k++) {
          const y = strings[i] ^ strings[k];
          if (visit && row[y]) visit(y, row[y]);
          sum += row[y] * row[y];
          row[y] = 0;
        }
      }
      return sum;
    }
    for (let i = 0; i < terms; i++) row[strings[i]] = values[i];
    sum = fourthMoment(row);
    if (visit) {
      for (let z = 0; z < size; z++) row[z] *= row[z] / size;
      transform(row);
      for (let y = 0; y < size; y++) visit(y, row[y]);
    }
    row.fill(0);
    return sum;
  }
}

/** @param {Float64Array | number[]} values */
function total(values) {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/**
 * One place from each of so many equal slices of the weights.
 * @param {Float64Array} weights @param {number} count @param {() => number} random
 */
function stratified(weights, count, random) {
  const slice = total(weights) / count;
  let place = 0,
    running = weights[0];
  return Array.from({ length: count }, (_, i) => {
    const target = (i + random()) * slice;
    while (running <= target && place + 1 < weights.length) running += weights[++place];
    return place;
  });
}

const WORK = 3e7; // additions for one state, unless its fewest draws take more
const FEWEST_DRAWS = 48,
  MOST_DRAWS = 1024;
const TOLERANCE = 0.06; // nats: a larger error gets another round

/** @param {State} state @param {() => number} random @returns {Estimate} */
function estimateMagic(state, random) {
  const rows = new Rows(state);
  const [shifts, shares] = /** @type {number[][]} */ ([[], []]);
  const origin = total(state.re.map((re, i) => (re ** 2 + state.im[i] ** 2) ** 2));
  let settled = rows.part(0, (x, H) => {
    if (x === 0 || H < 1e-14 * origin) return; // which is rounding
    shifts.push(x);
    shares.push(H);
  });
  const answer = (sum = settled, stderr = 0) => ({ value: Math.max(0, -Math.log(sum)), stderr });
  const affordable = WORK / rows.cost(state.indices.length ** 2 / (shifts.length + 1));
  if (shifts.length <= Math.max(affordable, 2 * FEWEST_DRAWS)) {
    return answer(settled + total(shifts.map((x) => rows.part(x))));
  }

  // From here on, a shift is known by its place among those that have a share p.
  const p = Float64Array.from(shares),
    open = p.slice(),
    guess = p.slice();
  const hints = new Float64Array(rows.size),
    pSum = total(p);
  let draws = Math.round(Math.min(Math.max(affordable / 4, FEWEST_DRAWS), MOST_DRAWS));
  for (let round = 1, pilots = 0, foreseen = 0; ; round++, draws *= 3) {
    // H is symmetric, so a few whole rows hint at every shift's part.
    for (const i of stratified(p, Math.max(draws >> 4, 4), random)) {
      rows.part(shifts[i], (y, H) => (hints[y] += (H * H * pSum) / p[i]));
      pilots++;
    }
    for (let pass = 0; pass < 2; pass++) {
      let linear = 0,
        square = 0,
        hinted = 0;
      for (let i = 0; i < p.length; i++) {
        linear += open[i];
        square += open[i] ** 2;
        if (open[i]) hinted += hints[shifts[i]] / pilots;
      }
      if (!linear) return answer();
      for (let i = 0; i < p.length; i++) {
        const smooth = open[i] * (square + hinted) * (0.25 / linear + (0.75 * open[i]) / square);
        // A hint from a few rows is noisy: believe only what stands well above the smooth guess.
        const excess = open[i] ** 2 + hints[shifts[i]] / pilots - 2.5 * smooth;
        guess[i] = open[i] && smooth + Math.max(0, excess);
      }
      const heavy = total(guess) / draws; // what would be drawn anyway is summed outright
      for (let i = 0; i < p.length; i++) {
        if (guess[i] < heavy) continue;
        settled += rows.part(shifts[i]);
        open[i] = guess[i] = 0;
      }
    }
    const whole = total(guess);
    if (!whole) return answer();
    const ratios = stratified(guess, draws, random).map(
      (i) => (rows.part(shifts[i]) / guess[i]) * whole,
    );
    const mean = total(ratios) / draws;
    const spread = Math.sqrt(total(ratios.map((ratio) => (ratio - mean) ** 2)) / (draws - 1));
    // No spread can speak for a kind of shift too rare to be drawn, or that this round missed.
    const error = Math.max(spread / (settled + mean) / Math.sqrt(draws), 0.5 / draws, foreseen);
    if (error <= TOLERANCE || round === 3) return answer(settled + mean, error);
    foreseen = Math.min(error / Math.sqrt(3), TOLERANCE);
  }
}
