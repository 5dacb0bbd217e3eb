export { formatSql } from '../../sql/format';
