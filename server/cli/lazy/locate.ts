export { readLog } from '../../locate/logs/read-log';
export { readPastedStream, readPastedText } from '../../locate/pasted-text';
