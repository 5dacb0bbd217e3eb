export const RELATIONS = {
  customer: { customer: true },
  card: { card: true },
  seats: { seats: true },
  lines: { lines: true },
  labels: { labels: true },
};
