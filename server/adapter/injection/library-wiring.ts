import type { PackageType } from '../../evaluator/types/type';
import type { Unknown } from '../../evaluator/values/unknown';
import type { CallSite, Closure } from '../../evaluator/values/values';
import type { Candidate } from './choice';

/** What a library adds to the wiring of its own objects. */
export interface LibraryWiring {
  /**
   * How far to look for where an object of a package's type comes from. `provider`: a container may
   * give a changed one. `anywhere`: there are several that write different SQL.
   */
  originMatters(type: PackageType): 'provider' | 'anywhere' | undefined;
  /** The objects of the library's that the application has given that member. */
  extendedWith?(unknown: Unknown, member: string, site: CallSite): Candidate[];
  /** Those that have been given that method. */
  receiversOf?(method: Closure, site: CallSite): Candidate[];
}
