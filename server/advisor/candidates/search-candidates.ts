import type { TableFacts } from '../data/table-facts';
import type { Candidate } from '../data/candidate';
import { type Filter, reachOf } from './estimates';
import { operandOf } from './predicates';

type Method = Pick<Candidate, 'method' | 'extension'> & { readonly operatorClass?: string };

/** The GIN or GiST index for a substring search or a containment. */
export function searchCandidates(filter: Filter, table: TableFacts): Candidate[] {
  const found = methodFor(filter);
  if (!found) return [];
  const { operatorClass, ...method } = found;
  const search = filter.kind === 'substring' ? 'a pattern, by trigrams' : filter.operator;
  return [
    {
      table,
      ...method,
      keys: [{ ...filter.keys[0], ...(operatorClass && { operatorClass }) }],
      equalities: 0,
      standing: 'ordinary',
      reach: reachOf([filter], table),
      purpose: `searches ${operandOf(filter)} with ${search}`,
    },
  ];
}

function methodFor({ kind, operator, constant = '', type = '' }: Filter): Method | undefined {
  if (kind === 'substring') {
    // A trigram takes three characters.
    if (/^%.{0,2}%$/u.test(constant)) return undefined;
    return { method: 'gin', operatorClass: 'gin_trgm_ops', extension: 'pg_trgm' };
  }
  if (kind !== 'containment') return undefined;
  // jsonb_path_ops is smaller and faster, but cannot tell whether a key exists.
  if (type === 'jsonb' && !operator.startsWith('?')) {
    return { method: 'gin', operatorClass: 'jsonb_path_ops' };
  }
  if (/(\[\]|jsonb|tsvector|hstore)$/.test(type)) return { method: 'gin' };
  if (/^(inet|cidr)$/.test(type)) return { method: 'gist', operatorClass: 'inet_ops' };
  if (/(range|ltree|geometry|geography|point|box|polygon|circle)$/.test(type)) {
    return { method: 'gist' };
  }
  return undefined;
}
