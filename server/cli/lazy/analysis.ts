export { createAnalysis } from '../../analysis/create-analysis';
export { inSourceOrder } from '../../checks/findings';
export { RULES } from '../../checks/rules';
export { driftFindings, schemaDrift } from '../../checks/schema-drift';
