const ROUNDS = 40;

/** In milliseconds. */
export async function time(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function rounds(work: () => Promise<unknown>) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await time(work));
  return times;
}

export function summary(times: number[]) {
  const sorted = times.toSorted((left, right) => left - right);
  const at = (share: number) => Number(sorted[Math.ceil(share * sorted.length) - 1]?.toFixed(1));
  return { samples: times.length, 'median ms': at(0.5), 'p95 ms': at(0.95), 'worst ms': at(1) };
}
