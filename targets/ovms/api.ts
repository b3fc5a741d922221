// The part of the OVMS scripting API that the plugin uses.

/** The first release with `OvmsMetrics.IsFresh` and `OvmsMetrics.Age`. */
export const LEAST_FIRMWARE = '3.3.005';

/** Each gives undefined for a metric that the vehicle does not have. */
export interface Metrics {
  /** Set since the last boot, and not stale. */
  IsFresh(name: string): boolean | undefined;
  /** Whole seconds since it was last set. */
  Age(name: string): number | undefined;
  Value(name: string): unknown;
}

export interface Files {
  Load(request: { path: string; done(data: string): void; fail(error: string): void; always(): void }): void;
  Save(request: { path: string; data: Uint8Array; fail(error: string): void }): void;
}

export interface Notifications {
  /** A stream goes only to the module's own web pages. The others go to its servers. */
  Raise(type: 'stream' | 'data' | 'alert', subtype: string, message: string): void;
}

export interface Commands {
  /** Missing from older firmware. */
  Register?(
    run: () => void,
    parent: string,
    name: string,
    help: string,
    usage: string,
    leastArguments: number,
    mostArguments: number,
  ): void;
}

/** The properties that the firmware reads or provides, which a bundle must not shorten. */
export const API_NAMES = [
  ...['IsFresh', 'Age', 'Value', 'Load', 'Save', 'path', 'data', 'done', 'fail', 'always'],
  ...['Get', 'Raise', 'now', 'stringify', 'subarray'],
];
