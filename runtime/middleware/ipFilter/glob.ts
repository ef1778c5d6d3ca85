function widthAt(text: string, index: number): number {
  return (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
}

/**
 * Whether all of a text fits a glob, where `?` is one character and `*` is any run of them. Only the latest `*` is
 * ever tried again, so for a given glob the time is linear in the text.
 */
export function matchesGlob(glob: string, text: string): boolean {
  let inGlob = 0;
  let inText = 0;
  let afterStar = -1;
  let starEnd = 0;
  while (inText < text.length) {
    const wanted = glob[inGlob];
    if (wanted === '*') {
      afterStar = ++inGlob;
      starEnd = inText;
    } else if (wanted === '?' || wanted === text[inText]) {
      inText += wanted === '?' ? widthAt(text, inText) : 1;
      inGlob++;
    } else if (afterStar !== -1) {
      starEnd += widthAt(text, starEnd);
      inText = starEnd;
      inGlob = afterStar;
    } else {
      return false;
    }
  }
  while (glob[inGlob] === '*') inGlob++;
  return inGlob === glob.length;
}
