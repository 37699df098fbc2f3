package io.jepa4j.trainer.cli;

import io.jepa4j.core.device.Device;
import io.jepa4j.trainer.parallel.Mpi;
import io.jepa4j.trainer.parallel.Placement;
import io.jepa4j.trainer.torch.Torch;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/**
 * The devices of a command that can share its work. Each rank takes the one of its number on its
 * machine.
 */
final class DeviceOptions extends DeviceOption {
  @Option(
      names = "--devices",
      arity = "1..*",
      paramLabel = "DEVICE",
      parameterConsumer = Names.class,
      description = "Start one rank on each, such as cuda:0 cuda:1. It needs Open MPI.")
  List<Device> devices = new ArrayList<>();

  /** Takes what looks like a device, so that a recipe's name may follow. */
  static final class Names implements CommandLine.IParameterConsumer {
    @Override
    public void consumeParameters(
        java.util.Stack<String> arguments,
        CommandLine.Model.ArgSpec option,
        CommandLine.Model.CommandSpec command) {
      List<Device> found = new ArrayList<>();
      while (!arguments.isEmpty() && arguments.peek().matches("(?i)((cpu|cuda(:\\d{1,3})?),?)+")) {
        Pattern.compile(",").splitAsStream(arguments.pop()).map(Device::parse).forEach(found::add);
      }
      if (found.isEmpty()) {
        throw new CommandLine.ParameterException(
            command.commandLine(), "--devices needs names such as cuda:0 cuda:1, or cpu cpu");
      }
      option.setValue(found);
    }
  }

  /**
   * How many devices a parsed command was given. Its parse result omits an option that has a
   * consumer.
   */
  static int named(CommandLine.Model.CommandSpec command) {
    return command.mixins().values().stream()
        .mapToInt(
            mixin ->
                mixin.userObject() instanceof DeviceOptions options ? options.devices.size() : 0)
        .sum();
  }

  Device own() {
    return devices.isEmpty()
        ? parsed()
        : devices.get(Placement.ofThisProcess().local() % devices.size());
  }

  /** Ranks that were given no device leave it to libtorch to count the GPUs. */
  Device forInference() {
    if (ranks() == 1 || own().type() != Device.Type.AUTO) {
      return own();
    }
    try (Torch torch = torch()) {
      return torch.device();
    }
  }

  /** How many ranks there are, or would be. */
  int ranks() {
    int started = Placement.ofThisProcess().size();
    return started > 1 ? started : Math.max(1, devices.size());
  }

  /** Joins the other ranks, if there are any. */
  Torch torch() {
    return new Torch(own(), Mpi.join());
  }
}
