export interface WebviewPageOptions {
  readonly name: 'diagram' | 'plan';
  /** The sidebar's diagram starts by following the cursor, a tab's with the whole schema. */
  readonly surface: 'sidebar' | 'tab';
  /** The webview URI of `dist/webview`, without a closing slash. */
  readonly folder: string;
  /** `Webview.cspSource`. */
  readonly cspSource: string;
  /** Random, and new for each page. */
  readonly nonce: string;
}

/** The HTML that hosts a webview. */
export function webviewPage(options: WebviewPageOptions): string {
  const { name, surface, nonce } = options;
  const folder = options.folder.replaceAll('"', '%22');
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy(options)}" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>ORM Lens</title>
    <link rel="stylesheet" href="${folder}/${name}.css" />
  </head>
  <body data-surface="${surface}">
    <div id="root"></div>
    <script nonce="${nonce}" src="${folder}/${name}.js"></script>
  </body>
</html>`;
}

function contentSecurityPolicy({ name, cspSource, nonce }: WebviewPageOptions): string {
  const always = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `script-src 'nonce-${nonce}'`,
    `font-src ${cspSource}`,
  ].join('; ');
  if (name === 'plan') return `${always}; style-src ${cspSource}`;
  return [
    always,
    // Mermaid writes style elements and attributes.
    `style-src ${cspSource} 'unsafe-inline'`,
    // A webview starts workers only from blobs, so the layout worker is fetched first.
    `connect-src ${cspSource}`,
    'worker-src blob:',
    // A PNG is painted from the SVG export.
    'img-src data:',
  ].join('; ');
}
