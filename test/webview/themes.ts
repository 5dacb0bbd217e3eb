export type Theme = 'dark' | 'light' | 'high-contrast';

/** The colours that the webviews use, in VS Code's dark, light and high-contrast themes. */
const COLOURS: Record<string, string> = {
  'editor-background': '#1f1f1f #ffffff #000000',
  'editor-foreground': '#cccccc #3b3b3b #ffffff',
  'sideBar-background': '#181818 #f8f8f8 #000000',
  'editorWidget-background': '#202020 #f8f8f8 #0c141f',
  'widget-shadow': '#0000005c #00000029 -',
  contrastBorder: '- - #6fc3df',
  contrastActiveBorder: '- - #f38518',
  focusBorder: '#0078d4 #005fb8 #f38518',
  'textLink-foreground': '#4daafc #005fb8 #21a6ff',
  errorForeground: '#f85149 #f85149 #f48771',
  'editorWarning-foreground': '#cca700 #bf8803 #ffd370',
  'charts-green': '#89d185 #388a34 #89d185',
  'charts-yellow': '#cca700 #bf8803 #ffd370',
  'charts-purple': '#b180d7 #652d90 #b180d7',
  'button-background': '#0078d4 #005fb8 #000000',
  'button-foreground': '#ffffff #ffffff #ffffff',
  'button-border': '#ffffff12 #0000001a #6fc3df',
  'input-background': '#313131 #ffffff #000000',
  'input-foreground': '#cccccc #3b3b3b #ffffff',
  'input-border': '#3c3c3c #cecece #6fc3df',
  'input-placeholderForeground': '#989898 #767676 #ffffffb3',
  'inputOption-activeBackground': '#2489db82 #bed6ed #00000000',
  'inputOption-activeBorder': '#2488db #005fb8 #6fc3df',
  'debugTokenExpression-boolean': '#4e94ce #0000ff #75bdfe',
  'debugTokenExpression-name': '#c586c0 #9b46b0 #ffffff',
  'debugTokenExpression-string': '#ce9178 #a31515 #f48771',
  'debugTokenExpression-number': '#b5cea8 #098658 #89d185',
  'symbolIcon-classForeground': '#ee9d28 #d67e00 #ee9d28',
};

/** What VS Code puts in the `style` of a webview's root. */
export function themeStyle(theme: Theme): string {
  const position = ['dark', 'light', 'high-contrast'].indexOf(theme);
  return Object.entries(COLOURS)
    .map(([name, colours]) => `--vscode-${name}: ${colours.split(' ')[position]};`)
    .filter((declaration) => !declaration.endsWith('-;'))
    .join(' ');
}
