export { formatSql } from '../../sql/format';
export { changesMarkdown } from '../../diff/markdown';
export { sqlDiff } from '../../diff/sql-diff';
