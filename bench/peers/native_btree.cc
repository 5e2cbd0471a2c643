// absl::btree_map as a peer, or its multimap for keys with duplicates. It reads the file of
// script_file.ts, and talks as contest.ts says. The compiler is given KEY and DUPLICATES.

#include <absl/container/btree_map.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <type_traits>
#include <vector>

constexpr uint8_t kRead = 0, kInsert = 255;
constexpr size_t kStretch = 2048;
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

using Map = std::conditional_t<DUPLICATES, absl::btree_multimap<KEY, double>,
                               absl::btree_map<KEY, double>>;

// In a multimap, find may give any of the equal entries.
double Get(const Map& map, KEY key) {
  return (DUPLICATES ? map.lower_bound(key) : map.find(key))->second;
}

double Plain(const Map& map, const std::vector<KEY>& keys) {
  double sum = 0;
  for (const KEY key : keys) sum += Get(map, key);
  return sum;
}

double Dependent(const Map& map, const std::vector<KEY>& keys) {
  double total = 0;
  for (size_t from = 0; from < keys.size(); from += kStretch) {
    const size_t to = std::min(from + kStretch, keys.size());
    double sum = 0;
    for (size_t i = from; i < to; i += 2) sum += Get(map, keys[i + (int64_t(sum) & 1)]);
    total += sum;
  }
  return total;
}

double Mixed(Map& map, const std::vector<KEY>& keys, const std::vector<uint8_t>& operations) {
  double sum = 0;
  for (size_t i = 0; i < operations.size(); i++) {
    if (operations[i] == kRead) {
      sum += Get(map, keys[i]);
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
  std::vector<KEY> keys;
  std::vector<uint8_t> operations;

  double Run(Map& map, const char* loop) const {
    if (strcmp(loop, "mixed") == 0) return Mixed(map, keys, operations);
    return strcmp(loop, "dependent") == 0 ? Dependent(map, keys) : Plain(map, keys);
  }
};

int main(int, char** arguments) {
  FILE* input = fopen(arguments[1], "rb");
  if (!input) return EXIT_FAILURE;
  const auto stored = Read<KEY>(input, Read<uint64_t>(input, 1).at(0));
  std::vector<Round> rounds;
  for (std::vector<uint64_t> head; (head = Read<uint64_t>(input, 2)).size() == 2;) {
    rounds.push_back({Read<KEY>(input, head[0]), Read<uint8_t>(input, head[1])});
  }

  Map map;
  const double build_start = NowNs();
  for (size_t i = 0; i < stored.size(); i++) map.emplace_hint(map.end(), stored[i], double(i));
  printf("{\"buildNs\":%.0f}\n", NowNs() - build_start);

  char loop[32];
  size_t warm_up, round;
  while (fflush(stdout), scanf("%31s %zu %zu", loop, &warm_up, &round) == 3) {
    [[maybe_unused]] volatile double kept = rounds.at(warm_up).Run(map, loop);
    const double start = NowNs();
    const double sum = rounds.at(round).Run(map, loop);
    printf("{\"ns\":%.0f,\"sum\":%.0f}\n", NowNs() - start, sum);
  }
}
