export { createAnalysis } from '../../analysis/create-analysis';
export { inSourceOrder } from '../../checks/findings';
export { RULES } from '../../checks/rules';
export { driftFindings, schemaDrift } from '../../checks/schema-drift';
export { readSettings } from '../../analysis/project-settings';
export { FileStore } from '../../workspace/file-store';
