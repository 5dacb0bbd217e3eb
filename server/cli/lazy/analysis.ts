export { createAnalysis } from '../../analysis/create-analysis';
export { inSourceOrder } from '../../checks/findings';
export { loadRules } from '../../orm/adapters';
export { driftFindings, schemaDrift } from '../../checks/rules/schema-drift';
export { readSettings } from '../../analysis/project-settings';
export { FileStore } from '../../workspace/file-store';
export { baselineText, entryOf, newEntries, parseBaseline } from '../../checks/baseline';
export { compareCode } from '../../diff/compare-code';
export { findBase } from '../../diff/find-base';
