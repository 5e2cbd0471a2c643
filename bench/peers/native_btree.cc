// absl::btree_map as a peer. It reads the file of script_file.ts, and talks as contest.ts says.

#include <absl/container/btree_map.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

constexpr uint8_t kRead = 0, kInsert = 255;
constexpr uint64_t kDependent = 1;
constexpr double kInsertedValue = 1;

template <typename T>
std::vector<T> Read(FILE* input, uint64_t count) {
  std::vector<T> items(count);
  items.resize(fread(items.data(), sizeof(T), count, input));
  return items;
}

double NowNs() {
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration<double, std::nano>(now).count();
}

using Map = absl::btree_map<KEY, double>;

double Dependent(const Map& map, const std::vector<KEY>& keys, size_t size) {
  double sum = 0;
  for (size_t i = 0; i < size; i++) {
    sum += map.find(keys[2 * i + (int64_t(sum) & 1)])->second;
  }
  return sum;
}

double Mixed(Map& map, const std::vector<KEY>& keys, const std::vector<uint8_t>& operations) {
  double sum = 0;
  for (size_t i = 0; i < operations.size(); i++) {
    if (operations[i] == kRead) {
      sum += map.find(keys[i])->second;
    } else if (operations[i] == kInsert) {
      map.emplace(keys[i], kInsertedValue);
    } else {
      auto entry = map.lower_bound(keys[i]);
      for (int left = operations[i]; left > 0 && entry != map.end(); left--, ++entry) {
        sum += entry->second;
      }
    }
  }
  return sum;
}

struct Round {
  bool dependent;
  std::vector<KEY> keys;
  std::vector<uint8_t> operations;

  double Run(Map& map) const {
    return dependent ? Dependent(map, keys, operations.size()) : Mixed(map, keys, operations);
  }
};

int main(int, char** arguments) {
  FILE* input = fopen(arguments[1], "rb");
  if (!input) return EXIT_FAILURE;
  const auto stored = Read<KEY>(input, Read<uint64_t>(input, 1).at(0));
  std::vector<Round> rounds;
  for (std::vector<uint64_t> head; (head = Read<uint64_t>(input, 3)).size() == 3;) {
    rounds.push_back({head[0] == kDependent, Read<KEY>(input, head[1]), Read<uint8_t>(input, head[2])});
  }

  Map map;
  const double build_start = NowNs();
  for (size_t i = 0; i < stored.size(); i++) map.emplace_hint(map.end(), stored[i], double(i));
  printf("{\"buildNs\":%.0f}\n", NowNs() - build_start);

  for (size_t warm_up, round; fflush(stdout), scanf("%zu %zu", &warm_up, &round) == 2;) {
    [[maybe_unused]] volatile double kept = rounds.at(warm_up).Run(map);
    const double start = NowNs();
    const double sum = rounds.at(round).Run(map);
    printf("{\"ns\":%.0f,\"sum\":%.0f}\n", NowNs() - start, sum);
  }
}
