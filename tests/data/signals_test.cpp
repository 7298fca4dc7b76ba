#include "data/signals.hpp"

#include <gmock/gmock.h>

namespace trimtab::data {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Signals read(const std::string& text) {
  base::Sources sources;
  return Signals::read(sources.add("in.csv", text), sources);
}

/// "line:column: text"
std::string refusal(const std::string& text) {
  base::Sources sources;
  try {
    Signals::read(sources.add("in.csv", text), sources);
  } catch (const base::Error& error) {
    const base::Position at = sources.position(error.diagnostic().span);
    return std::to_string(at.line) + ":" + std::to_string(at.column) + ": " + error.what();
  }
  return "accepted";
}

TEST(Signals, ReadsOneTableInManyForms) {
  for (const char* text : {
           "time,x[1,2],on\n0,-1.5,0\n0.5,1250,1\n",
           "\"time\",\"x[1,2]\",\"on\"\r\n\"0\",\"-1.5\",\"0\"\r\n\"0.5\",\"1250\",\"1\"",
           "\xEF\xBB\xBFTime [s];X[1, 2];ON\r0;-1,5;FALSE\r0,5;1,25E+03;True\r",
           "t\tx[1,2]\ton\n0\t−1,5\t0\n,5\t+1250\t1\n",
           "  time ,  x[1,2] , on \n 0 ,\t-1.5 , 0\n .5 ,\t1250. , 1\n",
           "3 steps; rig 2, Monday\n\ntime,x[1,2],on,\n,,,\n0,-1.5,0,\n\n0.5,1250,1,,\n,,\n",
           "sep=:\nZeit:x[1,2]:on\n0:-1.5:0\n0.5:1250:1\n",
           "time,x[1,2],on\n0,\"-1,5\",0\n\"0,5\",1250,1\n",
           "# time x[1,2] on\n  0    -1.5  0\n# a remark\n  0.5  1250  1\n",
           ";time;;x[1,2];on\n;0;;-1.5;0\n;0.5;;1250;1\n\x1A",
       }) {
    SCOPED_TRACE(text);
    const Signals signals = read(text);
    EXPECT_THAT(signals.times(), ElementsAre(0, 0.5));
    ASSERT_EQ(signals.find("x[1,2]"), 0);
    ASSERT_EQ(signals.find("on"), 1);
    EXPECT_THAT((std::vector{signals.cell(0, 0), signals.cell(0, 1), signals.cell(1, 0),
                             signals.cell(1, 1)}),
                ElementsAre(-1.5, 0, 1250, 1));
  }
}

TEST(Signals, RefusesWhatItWouldHaveToGuess) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "1:1: this table has no row"},
           {"time,u\n", "1:1: this table has no row"},
           {"0,1\n1,2\n", "1:1: this table has no header"},
           {"#1\ndouble a(1,2)\n0 1\n", "1:1: this is a Modelica text table"},
           {"time,u\n0,1\n1,nan\n", "3:3: 'nan' in the column 'u' is not a finite"},
           {"time,u\n0,1e999\n", "2:3: '1e999'"},
           {"time,u\n0,--1\n", "2:3: '--1'"},
           {"time,u\nO,1\n1,2\n", "2:1: 'O' in the column 'time'"},
           {"Zeit,u\nO,1\n1,2\n", "2:3: this row should be the header"},
           {"time,u\nms,V\n1,2\n", "2:1: 'ms' in the column 'time'"},
           {"time [ms],u\n1,2\n", "1:1: the first column, 'time [ms]', is not time in seconds"},
           {"u,time\n1,2\n", "1:3: time is not the first column"},
           {",time,u\n0,0,2\n", "2:1: this cell's column has no name"},
           {"time,u,u\n0,1,2\n", "1:8: two columns are called 'u'"},
           {"time,\"u\n0,1\n", "1:6: this name's quotes"},
           {"time,u,v\n0,,1\n", "2:3: this row has no value for 'u'"},
           {"time,u\n0,1,5\n", "2:1: this row has 3 cells, but the header has 2"},
           {"time,u\n0,1\n1", "3:1: this row has 1 cell,"},
           {"time,u\n1,1\n0.5,1\n", "3:1: time goes back from 1 to 0.5"},
           {"time;u\n0,5;1.250\n", "2:5: '1.250' and the earlier '0,5' have different"},
           {"time;u\n0;1.250\n", "2:3: the mark in '1.250' could"},
           {"time,u\n0,\"1,250\"\n", "2:3: the mark in '1,250' could"},
       }) {
    EXPECT_THAT(refusal(text), HasSubstr(message));
  }
}

TEST(Signals, PrefersAnExactNameAndNeverPicksBetweenLooseOnes) {
  const Signals signals = read("time,ab,AB\n0,1,2\n");
  EXPECT_EQ(signals.find("AB"), 1);
  EXPECT_EQ(signals.find("Ab"), std::nullopt);
}

TEST(Signals, InterpolatesOrHoldsOnEachSideOfAJump) {
  const Signals signals = read("time,u\n1,10\n2,20\n2,40\n4,0\n");
  for (const auto& [time, side, interpolated, held] :
       std::vector<std::tuple<double, Side, double, double>>{{0, Side::after, 10, 10},
                                                             {1, Side::before, 10, 10},
                                                             {1.5, Side::after, 15, 10},
                                                             {2, Side::before, 20, 10},
                                                             {2, Side::after, 40, 40},
                                                             {3, Side::before, 20, 40},
                                                             {4, Side::before, 0, 40},
                                                             {9, Side::before, 0, 0}}) {
    EXPECT_EQ(signals.interpolated(0, time, side), interpolated) << time;
    EXPECT_EQ(signals.held(0, time, side), held) << time;
  }
  EXPECT_EQ(signals.next_time(0), 1);
  EXPECT_EQ(signals.next_time(2), 4);
  EXPECT_EQ(signals.next_time(4), std::nullopt);
}

TEST(Signals, TakesATimeWithinRoundingAsTheRows) {
  const Signals signals = read("time,u\n-0.3,5\n0,1\n0.3,1e9\n0.8,7\n1,0\n");
  EXPECT_EQ(signals.interpolated(0, -0.3 + 3 * 0.1, Side::after), 1);
  EXPECT_EQ(signals.interpolated(0, 3 * 0.1, Side::after), 1e9);
  EXPECT_EQ(signals.held(0, 0.7 + 0.1, Side::after), 7);
  EXPECT_EQ(signals.held(0, 0.8 - 1e-12, Side::after), 1e9);
  EXPECT_EQ(signals.next_time(0.7 + 0.1), 1);
}

}  // namespace
}  // namespace trimtab::data
