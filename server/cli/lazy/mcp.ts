export { serveMcp } from '../../mcp/serve';
