import type { Drift } from '../../model/review';

/** A drift within one table. Without a `span`, it is shown at the table. */
export type Difference = Pick<Drift, 'subject' | 'side' | 'message'> & Partial<Pick<Drift, 'span'>>;
