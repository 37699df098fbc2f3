classes: [background, tumour]
colours: [[0, 0, 0], [255, 255, 255]]
VIS_LABEL_MAP: [[0, 0, 0], [255, 64, 32]]
