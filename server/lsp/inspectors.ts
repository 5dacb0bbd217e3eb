import { isDeepStrictEqual } from 'node:util';
import { createInspector } from '../inspector/create-inspector';
import type { Target } from '../model/connection';
import type { Inspector, InspectorOptions } from '../model/inspector';
import type { ServerConfiguration } from '../model/protocol';

/** Hands out the inspector that fits the settings, and none for a server until there is trust. */
export class Inspectors {
  private current?: { readonly options: InspectorOptions; readonly inspector: Inspector };

  constructor(private readonly configuration: () => ServerConfiguration) {}

  for(target: Target): Inspector {
    const { analysis, inspector: options } = this.configuration();
    if (target.kind === 'server' && !analysis.trusted) {
      throw new Error('Trust this workspace to connect to a database.');
    }
    if (!this.current || !isDeepStrictEqual(this.current.options, options)) {
      void this.dispose();
      this.current = { options, inspector: createInspector(options) };
    }
    return this.current.inspector;
  }

  async dispose(): Promise<void> {
    await this.current?.inspector.dispose();
  }
}
