// The readings and the chance that one reveals the period, as in shorlib/readout.py.

/** Gauss and Legendre's six nodes, as ± each of these, and their weights. */
const QUADRATURE = [
  [0.2386191860831969, 0.467913934572691],
  [0.6612093864662645, 0.3607615730481386],
  [0.9324695142031521, 0.1713244923791704],
].flatMap(([node, weight]) => [-node, node].map((x) => [x, weight]));

/** ⌊x/y⌋, which x / y could round up to. @type {(x: number, y: number) => number} */
const quotient = (x, y) => (x - (((x % y) + y) % y)) / y;

/** The convergents of j / 2^t, from 0/1 on. @param {number} j @param {number} t */
function convergents(j, t) {
  const found = [{ term: 0, p: 0, q: 1 }];
  for (let [top, bottom] = [j, 2 ** t]; top; [top, bottom] = [bottom % top, top]) {
    const term = quotient(bottom, top);
    const [last, before = { p: 1, q: 0 }] = found.slice(-2).reverse();
    found.push({ term, p: term * last.p + before.p, q: term * last.q + before.q });
  }
  return found;
}

/**
 * The chance of a reading j, from r·j modulo T = 2^t, taken as near to 0 as it goes.
 * @param {number} r @param {number} T @param {number} residue
 */
function chanceAt(r, T, residue) {
  const [laps, extra, angle] = [quotient(T, r), T % r, (Math.PI * residue) / T];
  if (residue % T === 0) return (extra * (laps + 1) ** 2 + (r - extra) * laps ** 2) / T / T;
  const above =
    extra * Math.sin((laps + 1) * angle) ** 2 + (r - extra) * Math.sin(laps * angle) ** 2;
  return above / (T * Math.sin(angle)) ** 2;
}

/** @param {number} r @param {number} t @param {number} j */
function readingChance(r, t, j) {
  return chanceAt(r, 2 ** t, Number(BigInt.asIntN(t, BigInt(r) * BigInt(j))));
}

/** The sum of 1/(x + k)² over k = 0, 1, …, by its asymptotic series. @param {number} x */
function trigamma(x) {
  let sum = 0;
  for (; x < 12; x++) sum += 1 / x / x;
  const y = 1 / x / x;
  return sum + y / 2 + (1 + y * (1 / 6 - y * (1 / 30 - y * (1 / 42 - y / 30)))) / x;
}

/**
 * The chance of the readings from `left` below a peak to `right` above it, if they are very many.
 * The peak's own term has a closed sum. What the others add is smooth, so it is integrated.
 * @param {number} r @param {number} T @param {number} offset @param {number} left @param {number} right
 */
function windowChance(r, T, offset, left, right) {
  const [height, extra, count] = [Math.sin(Math.PI * offset) ** 2, T % r, left + right];
  const tails = height && trigamma(offset + right) + trigamma(1 - offset + left);
  let total = (1 - (height * tails) / Math.PI ** 2) / r;
  for (const [node, weight] of QUADRATURE) {
    let angle = ((Math.PI * r) / T) * (offset - left - 0.5 + (count * (node + 1)) / 2);
    if (Math.abs(angle) < 1e-4 / r) angle = 1e-4 / r; // the difference below cancels at the peak
    const above =
      extra * Math.sin(Math.PI * offset + angle * (1 - extra / r)) ** 2 +
      (r - extra) * Math.sin(Math.PI * offset - (angle * extra) / r) ** 2;
    total +=
      (weight * count * (above / Math.sin(angle) ** 2 - (r * height) / angle ** 2)) / 2 / T / T;
  }
  return total;
}

/** A function from t to the chance that r is the denominator of a convergent. @param {number} r */
function successChances(r) {
  /** Each s up to r/2 that has an inverse modulo r, and that inverse. The rest mirror them. */
  const pairs = /** @type {number[]} */ ([]);
  for (let s = 1; 2 * s <= r; s++) {
    let [x, y, u, v] = [s, r, 1, 0];
    while (y) [x, y, u, v] = [y, x % y, v, u - Math.floor(x / y) * v];
    if (x === 1) pairs.push(s, (u + r) % r);
  }
  return (/** @type {number} */ t) => {
    const T = 2 ** t;
    let total = 0;
    for (let i = 0; i < pairs.length; i += 2) {
      // s/r is a convergent of j/T if −T/(r + s⁻¹) < r·j − s·T < T/(2r − s⁻¹).
      const first = (r - ((pairs[i] * (T % r)) % r)) % r;
      const right = quotient(quotient(T - 1, 2 * r - pairs[i + 1]) - first, r) + 1;
      const left = quotient(quotient(T - 1, r + pairs[i + 1]) + first, r);
      if (T > 2 ** 16 * r) total += windowChance(r, T, first / r, left, right);
      else for (let k = -left; k < right; k++) total += chanceAt(r, T, first + r * k);
    }
    return r === 1 ? 1 : r === 2 ? total : 2 * total;
  };
}
