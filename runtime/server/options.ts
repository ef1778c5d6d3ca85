/** The `server:` key of routes.yaml. */
export interface ServerOptions {
  /** The address to listen on; 127.0.0.1 unless given. The `HOST` environment variable outranks it. */
  host?: string;
  /**
   * The port to listen on; 5050 unless given. The `PORT` environment variable outranks it.
   * @integer
   * @minimum 0
   * @maximum 65535
   */
  port?: number;
  /**
   * The largest request body; 1mb unless given.
   * @format size
   */
  maxBody?: number | string;
}
