import { setImmediate } from 'node:timers/promises';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { Mutex } from 'es-toolkit';
import { version } from '../../package.json';
import type { Analysis } from '../model/analysis';
import { messageOf } from '../model/wording';
import type { Disk } from '../workspace/disk';
import { FolderDisk } from './folder-disk';
import { pathsUnder } from './paths';
import type { Context, Tool } from './tool';
import { checkCode } from './tools/check-code';
import { explainQuery } from './tools/explain-query';
import { getSchema } from './tools/get-schema';
import { getSql } from './tools/get-sql';
import { locateSql } from './tools/locate-sql';

const TOOLS = [getSchema, getSql, explainQuery, checkCode, locateSql];

const INSTRUCTIONS =
  "ORM Lens reads this project's ORM code without running it. Call get_schema before you write a " +
  'query or an entity. After you have saved one, call explain_query on it and check_code on its file.';

export interface McpOptions extends Pick<Context, 'inspector' | 'target' | 'signal'> {
  readonly root: string;
  open(disk: Disk): Analysis;
}

/** Answers on stdio, until the client closes its end or the signal aborts. */
export async function serveMcp({ root, open, signal, ...given }: McpOptions): Promise<void> {
  const disk = new FolderDisk(root);
  const analysis = open(disk);
  const paths = pathsUnder(root, disk);
  const server = new McpServer({ name: 'orm-lens', version }, { instructions: INSTRUCTIONS });
  // No edit may land between the questions that make up one answer.
  const turn = new Mutex();

  async function call(
    tool: Tool,
    input: Record<string, unknown>,
    cancelled: AbortSignal,
  ): Promise<CallToolResult> {
    await turn.acquire();
    try {
      await analysis.filesChanged(disk.takeChanges());
      const context = { ...given, analysis, paths, signal: cancelled };
      const text = (await tool.answer(input, context)).join('\n').trim();
      return { content: [{ type: 'text', text }] };
    } catch (error) {
      return { isError: true, content: [{ type: 'text', text: messageOf(error) }] };
    } finally {
      turn.release();
    }
  }

  for (const tool of TOOLS) {
    const { title, description, input: inputSchema } = tool;
    const annotations = { readOnlyHint: true, idempotentHint: true, openWorldHint: false };
    server.registerTool(
      tool.name,
      { title, description, inputSchema, annotations },
      (input, extra) => call(tool, input, AbortSignal.any([signal, extra.signal])),
    );
  }
  // Indexing holds this thread, so it waits until the client has had its list of tools.
  server.server.oninitialized = () =>
    setTimeout(() => void analysis.graph().catch(() => undefined), 300);

  const ended = new Promise((resolve) => {
    process.stdin.once('end', resolve);
    signal.addEventListener('abort', resolve);
  });
  await server.connect(new StdioServerTransport());
  await ended;
  // A script may close its end right after its last request.
  if (!signal.aborted) await setImmediate().then(() => turn.acquire());
  await setImmediate();
  await server.close();
}
