package io.jepa4j.trainer.cli;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.device.Device;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import picocli.CommandLine.Option;

/** The option of every command that computes. */
public class DeviceOption {
  @Option(
      names = "--device",
      paramLabel = "DEVICE",
      description = "auto (the default), cpu or cuda:N.")
  String name = "auto";

  public Device parsed() {
    return Device.parse(name);
  }

  public Model load(Bundle bundle) {
    return Model.load(bundle.folder(), ModelOptions.defaults().withDevice(parsed()));
  }
}
