tone:
  samples: 64
