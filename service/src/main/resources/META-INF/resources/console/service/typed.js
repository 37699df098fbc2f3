/** What was typed or pasted, as a file, so that every card takes it as it takes one that was dropped. */
export class Typed extends File {
  /** @param {string} words */
  constructor(words) {
    super([words], "text.txt", { type: "text/plain" });
    this.words = words;
  }

  /** Those that are not blank, without the space around them. */
  get lines() {
    return this.words.split(/[\r\n]/).flatMap((line) => line.trim() || []);
  }
}
