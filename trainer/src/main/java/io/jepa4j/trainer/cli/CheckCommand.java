package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.core.device.Device;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.trainer.check.DeviceCheck;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    description = "Compare a device's results with the CPU's, for serving and for training.")
final class CheckCommand implements Runnable {
  @Option(names = "--model", required = true, paramLabel = "SOURCE", description = Main.SOURCE)
  String source;

  // Not "auto": where the GPU cannot be had, that would compare the CPU with itself, and pass.
  @Option(
      names = "--device",
      paramLabel = "DEVICE",
      description = "cuda:N (default: cuda:0), or cpu.")
  String name = "cuda:0";

  @Option(names = "--serving-only", description = "Check ONNX Runtime, and leave libtorch alone.")
  boolean servingOnly;

  @Spec CommandSpec command;

  @Override
  public void run() {
    Device device = Session.resolve(Device.parse(name));
    DeviceCheck check = new DeviceCheck(ModelSource.find(source).bundle());
    boolean agrees = print("ONNX Runtime on " + device, check.serving(device));
    if (!servingOnly) {
      agrees &= print("libtorch on " + device, check.training(device));
    }
    if (!agrees) {
      throw UNSUITABLE.because(
          "%s does not give the expected results. Do not use it for this model; please report the"
              + " table above.",
          device);
    }
  }

  private boolean print(String title, List<DeviceCheck.Finding> findings) {
    List<List<String>> rows = new ArrayList<>(List.of(List.of(title, "error", "limit", "")));
    for (DeviceCheck.Finding finding : findings) {
      rows.add(
          List.of(
              finding.what(),
              format("%.1e", finding.error()),
              format("%.2f", finding.limit()),
              finding.agrees() ? "ok" : "DIFFERS"));
    }
    Tables.print(command.commandLine().getOut(), rows);
    return findings.stream().allMatch(DeviceCheck.Finding::agrees);
  }
}
