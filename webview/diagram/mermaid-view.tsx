import { computed } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { diagramToMermaid } from '../../server/formats/mermaid';
import { count, messageOf } from '../../server/model/wording';
import { Camera } from './camera';
import { Notice } from './controls/notice';
import { ZoomControls } from './controls/zoom-controls';
import { openSource } from './host';
import { handleCameraKey } from './keyboard';
import type { Box } from './layout/geometry';
import { colourOf, theme } from './palette';
import { loadMermaid } from './resources';
import { scene } from './state';

/** Mermaid draws on the page's own thread, which would hang for seconds on more than this. */
const MOST_TABLES_UNASKED = 40;
const MOST_LINKS_UNASKED = 120;
const TYPING_PAUSE_MS = 250;

const camera = new Camera();
const source = computed(() => diagramToMermaid(scene.value));
const style = computed(() => {
  const { x, y, k } = camera.shot.value;
  return `transform: translate(${x}px, ${y}px) scale(${k})`;
});

/** The scene as Mermaid draws its export. */
export function MermaidView(): VNode {
  const [agreedTo, setAgreedTo] = useState<string>();
  const { tables, links, key } = scene.value;
  const isLarge = tables.length > MOST_TABLES_UNASKED || links.length > MOST_LINKS_UNASKED;
  if (!isLarge || agreedTo === key) return <MermaidPicture />;
  return (
    <Notice icon="watch" title="This is a lot for Mermaid">
      <p>
        {count(tables.length, 'table')} and {count(links.length, 'relation')} can take it many
        seconds, during which this view does not respond. Exporting the text takes no time.
      </p>
      <button class="button primary" onClick={() => setAgreedTo(key)}>
        Draw anyway
      </button>
    </Notice>
  );
}

function MermaidPicture(): VNode {
  const canvas = useRef<HTMLDivElement>(null);
  const paper = useRef<HTMLDivElement>(null);
  const [drawnKey, setDrawnKey] = useState<string>();
  const [failure, setFailure] = useState<string>();
  const paperBox = (): Box => {
    const { offsetWidth: width, offsetHeight: height } = paper.current!;
    return { x: 0, y: 0, width, height };
  };
  const fit = (): void => camera.frame(paperBox());

  useLayoutEffect(() => camera.attach(canvas.current!), []);
  useLayoutEffect(() => {
    if (drawnKey !== undefined) fit();
  }, [drawnKey]);
  useEffect(() => {
    const { key } = scene.value;
    let isCurrent = true;
    const draw = async (): Promise<void> => {
      const svg = await renderMermaid(source.value);
      if (!isCurrent) return;
      paper.current!.innerHTML = svg;
      makeTablesLinks(paper.current!);
      camera.picture = paperBox();
      setDrawnKey(key);
      setFailure(undefined);
    };
    const timer = setTimeout(
      () => void draw().catch((error: unknown) => setFailure(messageOf(error))),
      key === drawnKey ? TYPING_PAUSE_MS : 0,
    );
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [source.value, theme.value]);

  const open = ({ target }: Event): void => {
    const id = (target as Element).closest<SVGElement>('[data-table]')?.dataset.table;
    openSource(scene.value.tables.find((table) => table.id === id)?.span);
  };
  return (
    <>
      <div
        ref={canvas}
        class="canvas"
        tabIndex={0}
        onDblClick={open}
        onKeyDown={(event) =>
          event.key === 'Enter' ? open(event) : handleCameraKey(event, camera, fit)
        }
      >
        <div ref={paper} class="mermaid-paper" style={style} />
      </div>
      <ZoomControls camera={camera} onFit={fit} />
      {failure !== undefined ? (
        <Notice icon="error" title="Mermaid could not draw this">
          <p>{failure}</p>
        </Notice>
      ) : (
        drawnKey === undefined && <Notice icon="loading" title="Drawing with Mermaid…" />
      )}
    </>
  );
}

let renders = 0;

async function renderMermaid(text: string): Promise<string> {
  const mermaid = await loadMermaid();
  mermaid.initialize({
    startOnLoad: false,
    securityLevel: 'strict',
    suppressErrorRendering: true,
    // Past this, Mermaid would draw an error picture and report success.
    maxTextSize: Number.MAX_SAFE_INTEGER,
    er: { useMaxWidth: false },
    theme: 'base',
    themeVariables: {
      fontFamily: getComputedStyle(document.body).fontFamily,
      background: colourOf('--background'),
      primaryColor: colourOf('--table-header'),
      primaryTextColor: colourOf('--text'),
      primaryBorderColor: colourOf('--table-border'),
      tertiaryColor: colourOf('--background'),
      edgeLabelBackground: colourOf('--background'),
      lineColor: colourOf('--line'),
      rowOdd: colourOf('--table'),
      rowEven: colourOf('--background'),
    },
  });
  return (await mermaid.render(`mermaid-${++renders}`, text)).svg;
}

/** Mermaid ends the id of an entity with its position among the declarations. */
function makeTablesLinks(paper: HTMLElement): void {
  for (const node of paper.querySelectorAll<SVGElement>('.node[id*="entity-"]')) {
    const table = scene.value.tables[Number(/\d+$/.exec(node.id))];
    if (!table) continue;
    node.dataset.table = table.id;
    node.tabIndex = 0;
    node.role = 'link';
    node.ariaLabel = table.title;
  }
}
