# The recipe of models/starter-text. Its corpus has no headings, no <unk> and no spaces before punctuation.
extends: text-jepa-tiny
text: {vocabulary: 4096}
card:
  description: A tiny encoder of English text, to try jepa4j with. Too small for real work.
  licence: CC-BY-SA-3.0
  data: 2 MB of Wikipedia, from WikiText-2 (Merity, Xiong, Bradbury and Socher, 2016)
