export const RELATIONS = {
  customer: { customer: true },
  lines: { lines: true },
  labels: { labels: true },
};
