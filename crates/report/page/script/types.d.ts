// What the page is given (see src/data.rs), and the shapes that its modules share.

type Kind = "ischemic" | "rate-related" | "unclassified";
type ShiftKind = "axis-shift" | "conduction-change";
type Verdict = "accepted" | "rejected";
type UnusableKind = "noise" | "unreadable";
type Tool = "move" | "episode" | "knots" | "global" | "delete-shift" | ShiftKind | UnusableKind;
type Signal = "episode" | "cursor" | "disclosure";
type PointName = "isoelectric_ms" | "j_ms";

interface Span {
  start_s: number;
  end_s: number;
}

interface PackedSeries {
  start_s: number;
  step_s: number;
  resolution: number;
  values: string;
}

/** `NaN` is a missing value. */
interface Series {
  start_s: number;
  step_s: number;
  values: Float32Array;
}

interface Curve {
  name: string;
  series: PackedSeries;
}

interface Knot {
  time_s: number;
  level_uv: number;
}

interface LeadEvent extends Span {
  lead: number;
  kind: ShiftKind | "lead-change" | "drift" | UnusableKind;
  size_uv?: number;
}

interface FamilyRun extends Span {
  family: number;
}

/** An episode as the analysis measured it. */
interface Listed extends Span {
  lead: number | null;
  kind: Kind;
  origin: "detected" | "edited" | "label";
  peak_s: number | null;
  peak_uv: number | null;
  area_uv_min: number;
  confidence: number | null;
  doubt: string | null;
  reason: string | null;
  onset_heart_rate_bpm: number | null;
  peak_heart_rate_bpm: number | null;
  matched: boolean | null;
  strips: (number | null)[];
}

interface AverageLead {
  isoelectric_ms: number;
  level_uv: number;
  beats: number;
  samples_uv: string;
}

interface Average {
  time_s: number;
  j_ms: number;
  st_ms: number;
  leads: (AverageLead | null)[];
}

interface Strip {
  start_s: number;
  step_s: number;
  leads_uv: string[];
  beats: [ms: number, symbol: string][];
}

/** One lead over many minutes, as src/server/disclosure.rs thins it out. */
interface Disclosure {
  start_s: number;
  step_s: number;
  samples_uv: string;
  beats: Strip["beats"];
}

interface Note extends Span {
  text: string;
}

interface EpisodeEdit {
  lead: number | null;
  found?: Span;
  limits?: Span;
  verdict?: Verdict;
  kind?: Kind;
  note?: string;
}

interface PointKnot {
  time_s: number;
  isoelectric_ms?: number | null;
  j_ms?: number | null;
}

/** The edits file. A change makes a new object, so that the old one can be kept for undo. */
interface Edits {
  points: PointKnot[];
  unusable: LeadEvent[];
  shifts: LeadEvent[];
  deleted_shifts: LeadEvent[];
  global_references: { lead: number; time_s: number }[];
  references: { lead: number; knots: Knot[] }[];
  episodes: EpisodeEdit[];
  finished: boolean;
}

interface Burden {
  duration_min: number;
  area_uv_min: number;
}

interface Summary {
  version: string;
  record: string | null;
  status: string;
  t_wave_episodes?: TWaveEpisode[];
  own_stages?: Record<string, string>;
  statement: string;
  edited: boolean;
  rate_hz: number;
  duration_s: number;
  analysed_s: number;
  unusable_s: number;
  leads: {
    lead: number;
    name: string;
    analysed_s: number;
    unusable_s: number;
    qrs_uv: number | null;
    st_level_uv: number | null;
    high_pass: { cutoff_hz: number | null; undone: boolean } | null;
  }[];
  beats: { total: number; ventricular: number; supraventricular: number; paced: number };
  heart_rate: { min_bpm: number; mean_bpm: number; max_bpm: number } | null;
  episode_counts: {
    total: number;
    ischemic: number;
    rate_related: number;
    unclassified: number;
    merged: number;
  } | null;
  ischemic_burden: Burden | null;
  total_burden: Burden | null;
  deepest_episode: { peak_uv: number; peak_s: number } | null;
  families: { family: number; analysed_s: number }[];
  warnings: string[];
  settings: {
    detector: string;
    protocol: string;
    custom_protocol?: object;
    st_level: { st_point: string };
    deviation: { reference: string };
  };
}

interface TWaveEpisode extends Span {
  peak_s: number | null;
  peak_uv: number | null;
}

interface Data {
  summary: Summary;
  start: { time_of_day_s: number; text: string } | null;
  protocol: { onset_uv: number; confirm_uv: number; confirm_s: number; quiet_s: number };
  heart_rate_bpm: PackedSeries;
  leads: { level_uv: PackedSeries; deviation_uv: PackedSeries; knots: Knot[]; kl_uv: Curve[] }[];
  joins_leads: boolean;
  classifies: boolean;
  detector_uv: Curve[];
  t_waves: { deviation_uv: PackedSeries; episodes: TWaveEpisode[] }[];
  events: LeadEvent[];
  families: FamilyRun[];
  episodes: Listed[];
  comparison: {
    name: string;
    score: { se_tp: number; fn: number; pp_tp: number; fp: number };
    events: LeadEvent[];
  } | null;
  edits: Edits;
  average_start_ms: number;
  average_step_ms: number;
  averages: Average[];
  strips: Strip[];
  sample_strips: number[];
  notes: Note[];
  /** These come only from a server; see src/server/routes.rs. */
  revision?: string;
  edits_file?: string;
  has_index?: boolean;
}

type StudyCell = [value: number, text: string] | null;

/** A recording in the list of a study; see src/index.rs. */
interface StudyRow {
  name: string;
  link: string | null;
  waits: boolean;
  fault: string | null;
  outline: { lowest_uv: (number | null)[]; highest_uv: (number | null)[] };
  length: StudyCell;
  usable: StudyCell;
  episodes: StudyCell;
  ischemic_burden: StudyCell;
  burden: StudyCell;
  largest: StudyCell;
  review: StudyCell;
  warnings: string[];
}

/** An episode with the reviewer's decisions applied, or one of the reference annotations. */
interface Episode extends Span {
  key: string;
  lead: number | null;
  kind: Kind;
  isLabel: boolean;
  /** What the detector found, unless the reviewer added it. */
  detected?: Listed;
  /** Its measurements, unless its limits are newer than the analysis. */
  measured?: Listed;
  edit?: EpisodeEdit;
}

interface State {
  view: Span;
  cursorS: number;
  /** The time under the pointer, which stands in for the cursor while there is one. */
  hoverS: number | null;
  tool: Tool;
  /** The key of the chosen episode. */
  chosen: string | null;
  leads: number[];
  sort: { column: string; descending: boolean };
  clock: boolean;
  joinLeads: boolean;
  /** What a served page shows under the trends. */
  signal: Signal;
  showKl: boolean;
  magnify: boolean;
  referenceBeat: "local" | "initial" | Average;
  /** What is drawn: `settled`, or what a drag under way would make of it. */
  edits: Edits;
  settled: Edits;
  saved: Edits;
  past: Edits[];
  future: Edits[];
  /** Why the last action was refused. */
  refusal: string;
  widthPx: number;
  printing: boolean;
}

/** A canvas with a stretch of time laid across it. Places are in CSS pixels. */
interface Frame {
  pen: CanvasRenderingContext2D;
  left: number;
  right: number;
  height: number;
  span: Span;
  x(timeS: number): number;
  timeAt(x: number): number;
}

interface Scale {
  low: number;
  high: number;
  y(value: number): number;
  valueAt(y: number): number;
}

/** One canvas on the time axis. */
interface Panel {
  name: string;
  height: number;
  lead?: number;
  title?: string;
  note?: string;
  /** The overview keeps to the whole recording. */
  whole?: boolean;
  /** `held` is the scale to keep while something is dragged on it. */
  draw(frame: Frame, held?: Scale): Scale | void;
  readout?(timeS: number): string;
}

/** Where the pointer is on a panel. */
interface Place {
  panel: Panel;
  frame: Frame;
  scale?: Scale;
  x: number;
  y: number;
  timeS: number;
}

interface Drag {
  move?(to: Place): void;
  /** The pointer was released where it went down. */
  click?(): void;
  drop?(): void;
}
