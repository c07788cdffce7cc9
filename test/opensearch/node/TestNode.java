import java.util.List;
import java.util.Map;
import org.opensearch.analysis.common.CommonAnalysisPlugin;
import org.opensearch.common.settings.Settings;
import org.opensearch.index.mapper.MapperExtrasPlugin;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.transport.Netty4Plugin;

/** One OpenSearch node on loopback. Arguments: its folder, its HTTP port. It ends when its standard input does. */
public class TestNode extends Node {
  TestNode(Settings settings) {
    super(
      InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), null, () -> "test"),
      List.of(Netty4Plugin.class, CommonAnalysisPlugin.class, MapperExtrasPlugin.class),
      true);
  }

  public static void main(String[] arguments) throws Exception {
    new TestNode(
      Settings.builder()
        .put("path.home", arguments[0])
        .put("network.host", "127.0.0.1")
        .put("http.port", arguments[1])
        .put("transport.port", "0")
        .put("discovery.type", "single-node")
        .put("cluster.routing.allocation.disk.threshold_enabled", false)
        .put("indices.breaker.total.use_real_memory", false)
        .build()).start();
    System.in.readAllBytes();
    Runtime.getRuntime().halt(0);
  }
}
