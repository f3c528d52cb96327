// The kind of element that each selector finds, where that is not a plain HTMLElement.

type Selecting<Selectors extends string, Kind> = Record<Selectors, Kind>;

interface Elements
  extends
    Selecting<
      "#surface" | "#timeline" | "#diagram" | "#overlay" | "#islands" | "#histogram" | "#circuit",
      SVGSVGElement
    >,
    Selecting<"#map-skeleton" | "#shared" | "#session", HTMLScriptElement>,
    Selecting<"#class-dialog" | "#guide-dialog" | "#levels-dialog", HTMLDialogElement>,
    Selecting<"#class-files", HTMLInputElement>,
    Selecting<"#class-links", HTMLTextAreaElement>,
    Selecting<"#help-dialog" | "#lessons-dialog" | "#share-dialog", HTMLDialogElement>,
    Selecting<"#sweep progress" | "#table-progress" | "#optimiser-progress" | "#solving", HTMLProgressElement>,
    Selecting<"#file" | "#waveform-file" | "#samples" | "#share-link" | "#embed-code" | "#phase", HTMLInputElement>,
    Selecting<"#codes", HTMLInputElement>,
    Selecting<"#hand-in-dialog" | "#work-dialog", HTMLDialogElement>,
    Selecting<"#student" | "#work-link" | "#pasted-link", HTMLInputElement>,
    Selecting<"#stair-slider" | "#share-mine", HTMLInputElement>,
    Selecting<"#map-file" | "#contrast" | "#level" | "#transpose", HTMLInputElement>,
    Selecting<"#hold-time" | "#table-file", HTMLInputElement>,
    Selecting<"#layer" | "#slope" | "#columns" | "#map-kind", HTMLSelectElement>,
    Selecting<"#preset" | "#speed" | "#class-separator" | "#guide-kind", HTMLSelectElement> {}

type Selected<Selector> = Selector extends keyof Elements ? Elements[Selector] : HTMLElement;

type Attributes = Record<string, string | number | boolean | undefined>;

interface Element {
  /** The browser turns any value into text. */
  setAttribute(name: string, value: Attributes[string]): void;
}
