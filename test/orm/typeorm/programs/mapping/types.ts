export enum Level {
  Low,
  High,
}

export enum Colour {
  Red = 'red',
  Green = "green's",
}

export const SIZES = ['s', 'm', 'l'] as const;
export type Size = (typeof SIZES)[number];
export type Count = number;
