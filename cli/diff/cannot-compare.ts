/** Why there is no verdict. The message is for the user. */
export class CannotCompare extends Error {}
