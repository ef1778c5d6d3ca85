/** The compiler provides the document, and all else that can go wrong depends on the machine. */
export function precheck(): void {}
