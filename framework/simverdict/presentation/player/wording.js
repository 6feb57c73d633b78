// Numbers and names as they are shown.

const FEW_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const UP_TO_SIX_DECIMALS = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

export const plainNumber = (value) => UP_TO_SIX_DECIMALS.format(value);

export const amount = (value) => (Math.abs(value) >= 100 ? plainNumber(Math.round(value)) : FEW_DIGITS.format(value));

export const duration = (value, show) => `${amount(value)} ${show.timeUnit}`.trim();

/** With enough decimals to tell one event from the next. */
export function moment(time, show) {
  const decimals = Math.ceil(-Math.log10(show.pace / 20));
  return time.toFixed(Math.min(Math.max(decimals, 1), 12));
}

/** The middle goes, since names often differ only at their ends. */
export function shortened(text, most) {
  const letters = [...text];
  return letters.length <= most ? text : `${letters.slice(0, most - 6).join("")}…${letters.slice(-5).join("")}`;
}

/** The least of 1, 2, 5, 10 and so on that is no less than the value. */
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= value * 0.999);
}
