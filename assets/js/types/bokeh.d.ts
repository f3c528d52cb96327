// The parts of BokehJS and Panel that the scripts use. Neither is installed with its types.

interface BokehSignal {
  connect(listener: () => void): void;
}

interface BokehModel {
  setv(values: Record<string, unknown>): void;
}

interface BokehRange extends BokehModel {
  start: number;
  end: number;
}

interface BokehAxis extends BokehModel {
  type: string;
  ticker: BokehModel;
  formatter: { args: { scale: number } };
  axis_label: string | null;
  axis_label_text_font_size: string;
  major_label_text_font_size: string;
}

/** A visual property is its value, or an object that holds it. */
type BokehVisual = string | { value: string };

interface BokehGlyph {
  color_mapper: BokehModel & { palette: string[] };
  marker?: BokehVisual;
  fill_color: BokehVisual;
  line_color: BokehVisual;
  line_dash: BokehVisual;
}

interface BokehSource {
  data: Record<string, ArrayLike<unknown>>;
  clear(): void;
}

interface BokehPlot extends BokehModel {
  document: BokehDocument;
  renderers: { glyph: BokehGlyph; data_source: BokehSource }[];
  x_range: BokehRange;
  y_range: BokehRange;
  below: BokehAxis[];
  left: BokehAxis[];
  right: BokehModel[];
  center: BokehModel[];
  outline_line_color: string;
  min_border_left: number;
}

interface BokehPlotView {
  model: BokehPlot;
  el: HTMLElement;
  bbox: DOMRectReadOnly;
  frame: { bbox: DOMRectReadOnly };
  canvas_view: Record<"primary" | "overlays", { canvas: SVGElement }> & { events_el: HTMLElement };
  repainted: BokehSignal;
  ready: Promise<void>;
  export(kind: "svg", hidpi: boolean): { ctx: { get_serialized_svg(entities: boolean): string } };
  remove(): void;
}

/** app/web/channel.py. Each string holds JSON. */
interface BokehChannel extends Record<MessageName | "request", string> {
  properties: Record<MessageName, { change: BokehSignal }>;
  document: BokehDocument;
}

interface BokehDocument {
  get_model_by_name(name: "channel"): BokehChannel | null;
  on_event(name: "connection_lost", listener: () => void): void;
}

interface MathJax {
  tex2svg(tex: string, options: { display: boolean }): HTMLElement;
}

interface Window {
  Bokeh: {
    documents: BokehDocument[];
    /** Of these views, only those of Panel's components have a container. */
    index: { all_views(): Iterable<PanelView> };
    embed: {
      embed_item(item: BokehItem, target: HTMLElement): Promise<{ roots: BokehPlotView[] }>;
      embed_items(documents: object, items: object[]): Promise<unknown>;
    };
    require(name: "models/tickers/index"): Record<"FixedTicker" | "LogTicker", new (values?: object) => BokehModel>;
    require(name: "models/text/mathjax/index"): MathJax;
    require(
      name: "core/util/ndarray",
    ): Record<
      "Float32NDArray" | "Float64NDArray",
      new (values: number | ArrayLike<number>, shape: number[]) => Float32Array | Float64Array
    >;
  };
}

/** What Panel hands to a JSComponent. */
interface PanelModel {
  esm_constants: { markup: string };
  send_msg(message: { view: string; open?: true; request?: string; gone?: true }): void;
  /** The latest PanelMessage, as JSON */
  inbox: string;
  on(name: "remove" | "inbox", listener: () => void): void;
}

interface PanelMessage {
  view: string;
  name: MessageName | "opened" | "closed";
  text: string;
}

interface PanelView {
  model: { id: string };
  model_proxy: PanelModel;
  container: HTMLElement;
  after_rendered(): void;
  /** Ours: set while a map runs in this view. */
  stopMap?: () => void;
}
